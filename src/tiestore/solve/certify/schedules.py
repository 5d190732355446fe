"""Turn a relaxation's answer into a schedule that meets every rule, unit by unit."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tiestore.model.cost_curve import fit_segments, segment_cost
from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Effort
from tiestore.solve.decomposition.days import Days
from tiestore.solve.lazy import Enforced, lazy_columns, make_whole, relaxation
from tiestore.solve.program import Layout, Program

# Certifying only has to be good, not proven: the bound comes from the relaxation.
_MAX_NODES = 200
_GAP_SHARE = 0.3
# As a share of an ordinary cost: enough to settle ties, too little to show in a total.
_NUDGE = 1e-3


def exact_objective(units: Layout, solution: np.ndarray) -> float:
    """The cost on the requested segments, in place of the estimate that lies under them."""
    model, values = units.model, units.values(solution)
    cost = (units.program.cost - units.coefficients(model.costs["thermal"])) @ solution
    weight = model.given("weight").values[:, None]
    for index, pool in enumerate(model.pools):
        online = values["online"].values[..., index] > 0.5
        segments = fit_segments(pool.kind, model.system.planning.segments)
        hourly = segment_cost(segments, values["output"].values[..., index])
        cost += (np.where(online, hourly, 0.0) * weight).sum()
    return float(cost)


def nudged(layout: Layout, program: Program) -> Program:
    """Among equal schedules, prefer the one that cycles storage and shares reserve least."""
    cost = program.cost.copy()
    cost[layout.of("charge", "room_above", "room_below")] += _NUDGE * program.cost_scale
    return replace(program, cost=cost)


def _capacity_left(layout: Layout, solution: np.ndarray) -> np.ndarray:
    """The capacity that the solution's fade leaves; a decomposed LP may have set a little less."""
    excess_mwh = layout.program.matrix[layout.rows["ageing_capacity"].values] @ solution
    return solution[layout.of("capacity")] - excess_mwh


class Certifier:
    def __init__(
        self, relaxed: Layout, answer: np.ndarray, enforced: Enforced, units: Layout, engine: Engine
    ) -> None:
        self.units, self.engine, self.enforced = units, engine, enforced
        self.values = {name: each.values.round() for name, each in relaxed.values(answer).items()}
        self.members = [
            [
                index
                for index, unit in enumerate(units.model.pools)
                if unit.region == pool.region and unit.units[0] in pool.units
            ]
            for pool in relaxed.model.pools
        ]
        allowed = _GAP_SHARE * engine.settings.gap * abs(relaxed.program.cost @ answer)
        self.effort = Effort(absolute_gap=allowed / units.model.sizes["day"], max_nodes=_MAX_NODES)
        program = nudged(
            units, relaxation(units, enforced).relaxed(units.of("oil_hours", "deep_hours"))
        )
        self.program = program.fixed(units.of("modules"), self.values["modules"])
        self.day_fade_mwh = answer[relaxed.of("day_fade")]
        self.capacity_mwh = _capacity_left(relaxed, answer)

    def schedules(self) -> Iterator[np.ndarray]:
        """Exact schedules, from the cheapest to find to the most thorough."""
        inherited = self._inherit(self.program)
        online = self._assign_units()
        if len(self.day_fade_mwh):
            yield from self._finish(self._with_fade_held(inherited), online)
        yield from self._finish(inherited, online)
        if any(len(members) > 1 for members in self.members):
            same_counts = self._with_counts(inherited, "online")
            yield from self._finish(inherited, self._commit_by_day(same_counts))
        yield from self._finish(self.program, self._commit_by_day(self.program))

    def _assign_units(self) -> np.ndarray | None:
        """Hand each pool's hours to its units, the first ones first, within the minimum times."""
        units = self.units
        if not self.members:
            return self.values["online"]
        program = self._with_counts(units.program, "online")
        families = ("commitment_change", "commitment_min_up", "commitment_min_down")
        rows = np.concatenate([units.rows[name].values.ravel() for name in families])
        count_rows = np.arange(len(units.program.row_lower), len(program.row_lower))
        part = program.part(np.r_[rows, count_rows], units.of("online", "start", "stop"))
        shape = (3, *units.columns["online"].shape)
        cost, integer = np.ones(shape), np.zeros(shape, bool)
        cost[0], integer[0] = np.arange(shape[-1]) / (24 * shape[-1]), True
        part = replace(part, cost=cost.ravel(), integer=integer.ravel())
        solution = self.engine.solve(part, Effort(0.01, max_nodes=_MAX_NODES)).solution
        return None if solution is None else solution.reshape(shape)[0].round()

    def _with_fade_held(self, program: Program) -> Program:
        """If no day wears the battery more than in the relaxation, the days are independent."""
        units = self.units
        program = program.fixed(units.of("capacity"), self.capacity_mwh)
        program = program.bounded(units.of("day_fade"), 0.0, self.day_fade_mwh + 1e-8)
        rows = np.setdiff1d(np.arange(len(program.row_lower)), units.rows["ageing_capacity"].values)
        return program.part(rows, np.arange(len(program.cost)))

    def _inherit(self, program: Program) -> Program:
        """Keep the lazy decisions that the relaxation already made whole."""
        # Sorted, because a set's order differs between processes and would reorder the rows.
        for name, day in sorted(self.enforced):
            if name == "selected":
                program = self._with_counts(program, name, day)
            else:
                present = self.units.columns[name].values[day] >= 0
                columns = lazy_columns(self.units, [(name, day)])
                program = program.fixed(columns, self.values[name][day][present])
        return program

    def _with_counts(self, program: Program, name: str, day: int | slice = slice(None)) -> Program:
        """Make each pool's units add up to the relaxation's count."""
        for pool, members in enumerate(self.members):
            columns = np.moveaxis(self.units.columns[name].values[:, :, members], 2, -1)[day]
            counts = self.values[name][:, :, pool][day].ravel()
            program = program.with_sums(columns.reshape(-1, len(members)), counts, counts)
        return program

    def _commit_by_day(self, program: Program) -> np.ndarray | None:
        """Search each day's commitment on its own; the coupling rows wait for the last step."""
        program = program.fixed(self.units.of("capacity"), self.capacity_mwh)
        days = Days(program, self.units.column_positions("day"))
        stitched = np.zeros(len(program.cost))
        for day in range(days.count):
            outcome = self.engine.solve(
                days.program(program, day), replace(self.effort, light=True)
            )
            if outcome.solution is None:
                return None
            stitched[days.columns[day]] = outcome.solution
        return self.units.values(stitched)["online"].values.round()

    def _finish(self, program: Program, online: np.ndarray | None) -> Iterator[np.ndarray]:
        if online is None:
            return
        change = online - np.roll(online, 1, axis=1)
        for name, values in (("online", online), ("start", change > 0), ("stop", change < 0)):
            columns = self.units.of(name)
            if (values.ravel() > program.upper[columns]).any():
                return
            program = program.fixed(columns, values.ravel())
        solution = make_whole(self.units, program, self.effort, self.engine)
        if solution is not None:
            yield solution
