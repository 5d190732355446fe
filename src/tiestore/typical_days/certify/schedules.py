"""Turn a relaxation's answer into a schedule that meets every rule, unit by unit."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tiestore.model.cost_curve import bands, segment_cost
from tiestore.model.thermal import segments_of
from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Effort
from tiestore.solve.layout import Layout
from tiestore.solve.lazy import Enforced, lazy_columns, relaxation
from tiestore.solve.program import Program
from tiestore.solve.tolerances import FEASIBLE, NO_POWER, NUDGE, NUDGE_SHARE, SCHEDULE_SHARE
from tiestore.typical_days.certify.integer import make_integer
from tiestore.typical_days.decomposition.days import Days

_MAX_NODES = 200


def exact_objective(units: Layout, solution: np.ndarray) -> float:
    """The cost on the requested segments, in place of the estimate that lies under them."""
    model, values = units.model, units.values(solution)
    if "thermal" not in model.costs:
        return float(units.program.cost @ solution)
    cost = (units.program.cost - units.coefficients(model.costs["thermal"])) @ solution
    weight, edge_mw = model.given("weight").values[:, None], 10 * NO_POWER * units.unit_mw
    for index, pool in enumerate(model.pools):
        segments = segments_of(pool, model.system.planning.segments)
        online = values["online"].values[..., index] > 0.5
        chosen = model.stretch_regimes.values[
            index, values["selected"].values[..., index, :].argmax(-1)
        ]
        for regime, (low_mw, high_mw) in bands(pool.kind).items():
            output_mw = values["output"].values[..., index].clip(low_mw, high_mw)
            hourly = segment_cost(
                [each for each in segments if each.regime == regime], output_mw, edge_mw
            )
            cost += (hourly * (online & (chosen == regime)) * weight).sum()
    return float(cost)


def nudged(
    layout: Layout, program: Program, like: Layout, answer: np.ndarray, gap: float
) -> Program:
    """Among equal schedules, prefer the one that cycles storage and shares reserve least.

    The nudge can cost no more than it would charge ``answer``, which is held to a part of the gap.
    """
    used = (
        answer[like.of("charge")].sum()
        + 2 * np.abs(answer[like.of("shared_up", "shared_down")]).sum()
    )
    affordable = NUDGE_SHARE * gap * abs(like.program.cost @ answer) / max(used, 1.0)
    cost = program.cost.copy()
    cost[layout.of("charge", "room_above", "room_below")] += min(
        NUDGE * program.cost_scale, affordable
    )
    return replace(program, cost=cost)


def _capacity_left(layout: Layout, solution: np.ndarray) -> np.ndarray:
    """The capacity that the solution's fade leaves; a decomposed LP may have set a little less."""
    excess_mwh = layout.program.matrix[layout.rows_of("ageing_capacity")] @ solution
    return solution[layout.of("capacity")] - excess_mwh


class Certifier:
    """If ``quick``, regimes and directions are only rounded, since any schedule will do."""

    def __init__(
        self,
        relaxed: Layout,
        answer: np.ndarray,
        enforced: Enforced,
        units: Layout,
        engine: Engine,
        quick: bool = False,
    ) -> None:
        self.units, self.engine, self.enforced, self.quick = units, engine, enforced, quick
        self.values = {name: each.values.round() for name, each in relaxed.values(answer).items()}
        self.members = [
            [
                index
                for index, unit in enumerate(units.model.pools)
                if unit.region == pool.region and unit.units[0] in pool.units
            ]
            for pool in relaxed.model.pools
        ]
        allowed = SCHEDULE_SHARE * engine.settings.gap * abs(relaxed.program.cost @ answer)
        self.effort = Effort(absolute_gap=allowed / units.model.sizes["day"], max_nodes=_MAX_NODES)
        program = relaxation(units, enforced).relaxed(units.of("oil_hours", "deep_hours"))
        program = nudged(units, program, relaxed, answer, engine.settings.gap)
        self.program = program.fixed(units.of("modules"), self.values["modules"])
        self.other_sizes = answer[relaxed.of("free_power", "fade_over")]
        self.day_fade_mwh = answer[relaxed.of("day_fade")]
        self.capacity_mwh = _capacity_left(relaxed, answer)

    def as_committed(self) -> Iterator[np.ndarray]:
        """Exact schedules that keep the answer's commitment."""
        inherited, online = self._inherit(self.program), self._assign_units()
        if len(self.day_fade_mwh):
            yield from self._finish(self._with_fade_held(inherited), online)
        yield from self._finish(inherited, online)

    def schedules(self) -> Iterator[np.ndarray]:
        """Exact schedules, from the cheapest to find to the most thorough."""
        yield from self.as_committed()
        inherited = self._inherit(self.program)
        if any(len(members) > 1 for members in self.members):
            same_counts = self._with_counts(inherited, "online")
            yield from self._finish(inherited, self._commit_by_day(same_counts))
        yield from self._finish(self.program, self._commit_by_day(self.program))

    def keep_regimes(self, plan: Layout) -> None:
        """For an answer that is a ``plan`` already, though on another cost curve."""
        chosen = plan.model.stretch_regimes.values[
            np.arange(len(self.members)), self.values["selected"].argmax(-1)
        ]
        selected = self.units.columns["selected"].values
        elsewhere = self.units.model.stretch_regimes.values != chosen[..., None]
        self.program = self.program.fixed(selected[elsewhere & (selected >= 0)], 0.0)

    def _assign_units(self) -> np.ndarray | None:
        """Hand each pool's hours to its units, the first ones first, within the minimum times."""
        units = self.units
        if all(len(members) == 1 for members in self.members):
            return self.values["online"]
        program = self._with_counts(units.program, "online")
        families = ("commitment_change", "commitment_min_up", "commitment_min_down")
        rows = units.rows_of(*families)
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
        program = program.bounded(units.of("day_fade"), 0.0, self.day_fade_mwh + FEASIBLE / 100)
        return program.without_rows(units.rows_of("ageing_capacity"))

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
        program = program.fixed(self.units.of("free_power", "fade_over"), self.other_sizes)
        days = Days(self.units, program)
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
        solution = make_integer(self.units, program, self.effort, self.engine, self.quick)
        if solution is not None:
            yield solution
