"""Turn a relaxation's answer into a schedule that meets every rule, unit by unit."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tiestore.model.cost_curve import fit_segments, segment_cost
from tiestore.solve.days import Days
from tiestore.solve.engine import Engine
from tiestore.solve.lazy import Enforced, lazy_columns, make_whole, relaxation
from tiestore.solve.outcome import Effort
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
        program = nudged(units, relaxation(units, enforced).relaxed(units.of("oil_hours", "deep_hours")))
        self.program = program.fixed(units.of("modules"), self.values["modules"])
        self.capacity_mwh = relaxed.values(answer)["capacity"].values

    def schedules(self) -> Iterator[np.ndarray]:
        """Exact schedules, from the cheapest to find to the most thorough."""
        inherited = self._inherit(self.program)
        yield from self._finish(inherited, self._stacked_commitment())
        if any(len(members) > 1 for members in self.members):
            same_counts = self._with_counts(inherited, "online")
            yield from self._finish(inherited, self._commit_by_day(same_counts))
        yield from self._finish(self.program, self._commit_by_day(self.program))

    def _stacked_commitment(self) -> np.ndarray:
        """A pool's k-th unit runs whenever k or more do."""
        online = np.zeros(self.units.columns["online"].shape)
        for pool, members in enumerate(self.members):
            online[..., members] = self.values["online"][..., [pool]] > np.arange(len(members))
        return online

    def _inherit(self, program: Program) -> Program:
        """Keep the lazy decisions that the relaxation already made whole."""
        for name, day in self.enforced:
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
            outcome = self.engine.solve(days.program(program, day), self.effort)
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
