"""Relax, certify, tighten: the loop that finds a plan and proves how good it is."""

import logging
from dataclasses import dataclass, field, replace

import numpy as np

from tiestore.formats.case import Case
from tiestore.model.build import build_model
from tiestore.model.builder import Formulation
from tiestore.model.network import limited_lines
from tiestore.model.pools import make_pools
from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Effort
from tiestore.solve.certify.schedules import Certifier, exact_objective, nudged
from tiestore.solve.certify.ties import even_out
from tiestore.solve.decomposition.day_lp import day_lp
from tiestore.solve.decomposition.days import Days
from tiestore.solve.decomposition.size_search import solve_by_days
from tiestore.solve.lazy import Enforced, broken_integrality, lines_to_add, relaxation
from tiestore.solve.program import Layout

log = logging.getLogger(__name__)

# How the requested gap is shared out. A tie-break may take a further tenth.
_SEARCH_SHARE = 0.65
_CURVE_SHARE = 0.25
# Deep regulation is rare, so its curve starts rough.
_FIRST_DEEP_TOLERANCE = 0.05
_TIME_KEPT_TO_CERTIFY = 0.15
_GRACE_SECONDS = 10.0
_PHASES = 2
_ROUNDING = 1e-7


@dataclass
class Result:
    formulation: Formulation
    enforced: Enforced = frozenset()
    layout: Layout | None = None
    """The unit-by-unit model that ``solution`` belongs to."""
    solution: np.ndarray | None = None
    objective: float = np.inf
    bound: float = -np.inf
    rounds: int = 0
    size: dict[str, int] = field(default_factory=dict)
    """Of the last model that gave a bound."""

    @property
    def gap(self) -> float:
        if self.solution is None:
            return np.inf
        return max(0.0, self.objective - self.bound) / max(abs(self.objective), 1.0)

    def within(self, gap: float) -> bool:
        return self.gap <= gap + _ROUNDING

    def offer(self, layout: Layout, solution: np.ndarray) -> None:
        objective = exact_objective(layout, solution)
        if objective < self.objective:
            self.layout, self.solution, self.objective = layout, solution, objective

    def record(self, layout: Layout, integer: np.ndarray, bound: float) -> None:
        rows, columns = layout.program.matrix.shape
        self.size = {"variables": columns, "constraints": rows, "integers": int(integer.sum())}
        self.bound = max(self.bound, bound)
        self.rounds += 1


def solve_plain(case: Case, engine: Engine) -> Result:
    """One MILP with every binary, under the solver's own defaults."""
    result = Result(Formulation(plain=True))
    layout = Layout(build_model(case, result.formulation))
    program = layout.program
    outcome = engine.solve(program, Effort(engine.settings.gap, tuned=False))
    result.record(layout, program.integer, outcome.bound)
    if outcome.solution is not None:
        # These last LPs are short, and run even when the MILP has used all the time.
        engine = Engine.start(engine.settings)
        integers = np.flatnonzero(program.integer)
        held = nudged(layout, program).fixed(integers, outcome.solution[integers].round())
        tidy = engine.solve(held, Effort()).solution
        solution = outcome.solution if tidy is None else tidy
        result.offer(layout, solution)
        even = even_out(layout, program, solution, engine)
        tied = replace(result, objective=np.inf)
        tied.offer(layout, even)
        if tied.within(max(engine.settings.gap, result.gap)):
            return tied
    return result


def solve_fast(case: Case, engine: Engine) -> Result:
    return _Rounds(case, engine).run()


class _Rounds:
    def __init__(self, case: Case, engine: Engine) -> None:
        self.case, self.engine, self.gap = case, engine, engine.settings.gap
        self.search_gap = _SEARCH_SHARE * self.gap
        pools = make_pools(case.system, pooled=True)
        pooled = [pool.kind for pool in pools if len(pool.units) > 1]
        # Phases double the model, and only matter where stopping for part of a day can pay.
        cycling = any(kind.start_cost < kind.fuel.c * (24 - kind.min_up_h) for kind in pooled)
        self.result = Result(
            Formulation(
                pooled=bool(pooled),
                phases=_PHASES if cycling else 0,
                regular_tolerance=_CURVE_SHARE * self.gap,
                deep_tolerance=_FIRST_DEEP_TOLERANCE,
                lines=frozenset(),
            )
        )
        self.layouts: dict[Formulation, Layout] = {}

    def run(self) -> Result:
        result = self.result
        self._find_binding_lines()
        while not self.engine.out_of_time:
            before = (result.formulation, result.enforced, self.search_gap)
            finished = self._round()
            unchanged = before == (result.formulation, result.enforced, self.search_gap)
            if unchanged or not finished or result.within(self.gap) or result.bound == np.inf:
                break
        return result

    def _layout(self, units: bool = False) -> Layout:
        current = self.result.formulation
        by_unit = replace(current, pooled=False, phases=0)
        self.layouts = {
            key: each for key, each in self.layouts.items() if key in (current, by_unit)
        }
        wanted = by_unit if units else current
        if wanted not in self.layouts:
            self.layouts[wanted] = Layout(build_model(self.case, wanted))
        return self.layouts[wanted]

    def _change(self, **changes: object) -> None:
        self.result.formulation = replace(self.result.formulation, **changes)  # type: ignore[arg-type]

    def _add_lines(self, layout: Layout, solution: np.ndarray) -> bool:
        lines = lines_to_add(layout, solution)
        if lines:
            self._change(lines=lines | (self.result.formulation.lines or frozenset()))
            log.info("Adding the limits of %d lines", len(lines))
        return bool(lines)

    def _find_binding_lines(self) -> None:
        """The LP finds most of the lines that matter, at a fraction of a MILP's price."""
        while limited_lines(self.case):
            layout = self._layout()
            days = Days(layout.program, layout.column_positions("day"))
            solution = day_lp(layout, layout.program, days, self.engine).solve().solution
            if solution is None or not self._add_lines(layout, solution):
                return

    def _round(self) -> bool:
        """False if the time limit cut the search short."""
        result, layout = self.result, self._layout()
        program = relaxation(layout, result.enforced)
        cutoff = np.inf
        if result.solution is not None:
            cutoff = result.objective - self.gap * abs(result.objective)
        effort = Effort(self.search_gap, cutoff=cutoff)
        searcher = self.engine.keeping(_TIME_KEPT_TO_CERTIFY)
        outcome = solve_by_days(layout, program, effort, searcher)
        finished = not searcher.out_of_time
        result.record(layout, program.integer, outcome.bound)
        if outcome.solution is not None and not result.within(self.gap):
            engine = self.engine
            if result.solution is None:
                # A first plan a little late is worth more than none on time.
                engine = engine.with_at_least(_GRACE_SECONDS)
            answer = even_out(layout, program, outcome.solution, engine)
            lines_added = self._add_lines(layout, answer)
            self._certify(layout, answer, engine)
            if not result.within(self.gap):
                self._tighten(layout, outcome.solution, lines_added)
        if result.bound < np.inf:
            best = "no plan yet" if result.solution is None else f"gap {result.gap:.3%}"
            log.info("Round %d: bound %.6g, %s", result.rounds, result.bound, best)
        return finished

    def _certify(self, layout: Layout, answer: np.ndarray, engine: Engine) -> None:
        result, units = self.result, self._layout(units=True)
        relaxed_cost = float(layout.program.cost @ answer)
        close_enough = relaxed_cost + _CURVE_SHARE * self.gap * abs(relaxed_cost)
        # Where the answer breaks a rule that was left out, another round does more than a search.
        worth_searching = not broken_integrality(layout, answer)
        for solution in Certifier(layout, answer, result.enforced, units, engine).schedules():
            if self._add_lines(units, solution):
                return self._certify(layout, answer, engine)
            result.offer(units, solution)
            if result.within(self.gap) or not worth_searching:
                return None
            if units.program.cost @ solution <= close_enough:
                return None
        return None

    def _tighten(self, layout: Layout, answer: np.ndarray, lines_added: bool) -> None:
        """Add back whatever the gap can be blamed on, the cheapest remedy first."""
        result, current = self.result, self.result.formulation
        broken = broken_integrality(layout, answer) - result.enforced
        result.enforced |= broken
        rough_curve = False
        if result.layout and result.solution is not None:
            same_curve = result.layout.model.formulation.deep_tolerance == current.deep_tolerance
            hidden = result.objective - result.layout.program.cost @ result.solution
            rough_curve = same_curve and hidden > _CURVE_SHARE * self.gap * abs(result.objective)
        if rough_curve:
            self._refine_curve()
        if broken or rough_curve or lines_added:
            return
        if current.pooled and not current.phases:
            self._change(phases=_PHASES)
        elif current.pooled:
            self._change(pooled=False, phases=0)
        elif self.search_gap > _ROUNDING or current.deep_tolerance:
            self.search_gap /= 4
            self._refine_curve()

    def _refine_curve(self) -> None:
        current = self.result.formulation
        deep, regular = current.deep_tolerance or 0.0, current.regular_tolerance or 0.0
        if deep > self.gap:
            self._change(deep_tolerance=self.gap)
        else:
            finer = [share / 4 if share > _ROUNDING else 0.0 for share in (deep, regular)]
            self._change(deep_tolerance=finer[0], regular_tolerance=finer[1])
