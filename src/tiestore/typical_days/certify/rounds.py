"""The loop that finds a plan and proves how good it is.

A first plan comes from rounding an LP. Then each round relaxes, certifies and tightens. If the
proof drags on, it pauses so that the plan can be improved.
"""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from tiestore.formats.case import Case
from tiestore.model.assets import make_pools
from tiestore.model.build import RULES, STRENGTHENING, build_model
from tiestore.model.builder import Builder, Formulation
from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Effort, Outcome, Stop
from tiestore.solve.layout import Layout
from tiestore.solve.lazy import Enforced, broken_integrality, lines_to_add, relaxation
from tiestore.solve.tolerances import CURVE_SHARE, ROUNDING, SEARCH_SHARE, relative_gap
from tiestore.typical_days.certify.first_plan import dive
from tiestore.typical_days.certify.improve import Improver
from tiestore.typical_days.certify.result import Incumbent
from tiestore.typical_days.certify.schedules import Certifier, exact_objective
from tiestore.typical_days.certify.stages import NEARLY_PROVEN, STAGES, WORTH_A_PAUSE, TimeShare
from tiestore.typical_days.certify.ties import even_out
from tiestore.typical_days.decomposition.size_search import BranchAndBound

log = logging.getLogger(__name__)

# Deep regulation is rare, so its curve starts rough.
_ROUGH_CURVE = 0.05
_PHASES = 2
_GRACE_SECONDS = 10.0


def _modules(layout: Layout, solution: np.ndarray) -> tuple[int, ...]:
    return tuple(round(count) for count in solution[layout.of("modules")])


class Rounds:
    """With ``reprice``, the model is elastic and that family sets its costs."""

    def __init__(
        self,
        case: Case,
        engine: Engine,
        result: Incumbent,
        reprice: Sequence[Callable[[Builder], None]] = (),
    ) -> None:
        self.case, self.engine, self.result, self.reprice = case, engine, result, reprice
        self.gap = engine.settings.gap
        self.search_gap = SEARCH_SHARE * self.gap
        pooled = [pool.kind for pool in make_pools(case.system, True) if len(pool.units) > 1]
        # Phases double the model, and only matter where stopping for part of a day can pay.
        cycling = any(
            k.start_cost < k.fuel.c * (24 - k.min_up_h) and not k.must_run for k in pooled
        )
        self.formulation = Formulation(
            pooled=bool(pooled),
            phases=_PHASES if cycling else 0,
            regular_tolerance=CURVE_SHARE * self.gap,
            deep_tolerance=_ROUGH_CURVE,
            lines=frozenset(),
            elastic=bool(reprice),
        )
        self.enforced: Enforced = frozenset()
        self.layouts: dict[Formulation, Layout] = {}
        self.stages: Sequence[TimeShare] = STAGES
        self.improver: Improver | None = None
        self.evened: set[tuple[int, ...]] = set()
        """Sizes that the tie rule has settled on."""
        self.hidden_cost = 0.0
        """How much of the last certified schedule's cost the coarse curve did not show."""

    def run(self) -> None:
        self._first_plan()
        while not self._is_done():
            before = (self.formulation, self.enforced, self.search_gap)
            finished = self._round()
            if not finished or before == (self.formulation, self.enforced, self.search_gap):
                break
        if not self._is_done():
            if not self.engine.setbacks:
                # Every call finished and nothing is left to tighten.
                self.engine.noted(Outcome(stop=Stop.NUMERICAL))
            self._improve(replace(self.engine, setbacks={}))
        self._even_out_plan()

    def _is_done(self) -> bool:
        return self.engine.must_stop or self.result.within(self.gap) or self.result.infeasible

    def _layout(self, **changes: Any) -> Layout:
        wanted = replace(self.formulation, **changes)
        if wanted not in self.layouts:
            kept = (self.formulation, replace(self.formulation, pooled=False, phases=0))
            self.layouts = {key: each for key, each in self.layouts.items() if key in kept}
            families = (*RULES, *(() if wanted.convex else STRENGTHENING), *self.reprice)
            self.layouts[wanted] = Layout(build_model(self.case, wanted, families))
        return self.layouts[wanted]

    def _units(self, **changes: Any) -> Layout:
        return self._layout(pooled=False, phases=0, **changes)

    def _change(self, **changes: Any) -> None:
        self.formulation = replace(self.formulation, **changes)

    def _add_lines(self, layout: Layout, solution: np.ndarray) -> bool:
        lines = lines_to_add(layout, solution)
        if lines:
            self._change(lines=lines | (self.formulation.lines or frozenset()))
            log.info("Adding the limits of %d lines", len(lines))
        return bool(lines)

    def _first_plan(self) -> None:
        """This also finds most of the lines that matter, at a fraction of a round's price."""
        engine, answer = self.engine.until(STAGES[-1].stop), None
        while answer is None:
            known, layout = (
                self.formulation.lines,
                self._layout(convex=True, regular_tolerance=_ROUGH_CURVE),
            )
            answer = dive(layout, engine, partial(self._add_lines, layout))
            if answer is None and known == self.formulation.lines:
                return
        self._certify(layout, answer, frozenset(), self.engine, quick=True)
        if self.result.solution is not None:
            log.info("First plan: %s", self.result.describe())

    def _round(self) -> bool:
        """False if the time limit cut the search short."""
        result, layout = self.result, self._layout()
        program = relaxation(layout, self.enforced)
        result.begin_round(layout, program.integer)
        search = BranchAndBound(
            layout, program, self.engine.until(STAGES[-1].stop), result.raise_bound
        )
        search.bound_by_lp()
        # The first round looks for anything better than the first plan, however little.
        cutoff = self._cutoff() if result.rounds > 1 else result.objective
        used, target = Outcome(), -np.inf
        while True:
            stage = self.stages[0]
            pause = self.engine.until(stage.pause)
            effort = Effort(self.search_gap, cutoff=cutoff, target=target)
            outcome = search.run(effort, self.engine.until(stage.stop).deadline, pause)
            result.raise_bound(outcome.bound)
            is_due = not pause.seconds_left
            if not search.was_stopped or self.engine.must_stop or (is_due and not self.stages[1:]):
                break
            is_far = relative_gap(outcome.objective, result.bound) > NEARLY_PROVEN * self.gap
            if outcome.solution is not used.solution and (is_far or stage is not STAGES[0]):
                self._use(layout, outcome, finished=False)
                used = outcome
            if is_far:
                self._improve(self.engine.until(stage.improve))
            if is_far or stage is not STAGES[0]:
                cutoff, known = self._cutoff(), min(outcome.objective, result.objective)
                target = known - WORTH_A_PAUSE * abs(known) if known < np.inf else -np.inf
            self.stages = self.stages[1:] if is_due else self.stages
            # A pause is no reason why the solve ended.
            self.engine.setbacks.pop(Stop.TIME, None)
        if not search.was_stopped or outcome.solution is not used.solution:
            self._use(layout, outcome, finished=not search.was_stopped)
        if not result.infeasible:
            log.info("Round %d: %s", result.rounds, result.describe())
        return not search.was_stopped

    def _cutoff(self) -> float:
        """A bound that reaches this proves the best plan."""
        objective = self.result.objective
        return objective - self.gap * abs(objective) if objective < np.inf else np.inf

    def _use(self, layout: Layout, outcome: Outcome, finished: bool) -> None:
        """Turn a search's answer into a plan, and learn from what it broke."""
        result = self.result
        if outcome.solution is None or (not finished and outcome.objective >= result.objective):
            return
        # A first plan, or a much better one, is worth being a little late for.
        is_worth_it = relative_gap(result.objective, outcome.objective) > WORTH_A_PAUSE
        engine = self.engine.with_at_least(_GRACE_SECONDS if is_worth_it else 0.0)
        answer = even_out(layout, relaxation(layout, self.enforced), outcome.solution, engine)
        self.hidden_cost = 0.0
        lines_added = self._add_lines(layout, answer)
        self._certify(layout, answer, self.enforced, engine, quick=not finished)
        self.evened.add(_modules(layout, answer))
        if finished and not result.within(self.gap):
            self._tighten(layout, outcome.solution, lines_added)

    def _certify(
        self,
        layout: Layout,
        answer: np.ndarray,
        enforced: Enforced,
        engine: Engine,
        quick: bool = False,
    ) -> None:
        result, units = self.result, self._units()
        relaxed_cost = float(layout.program.cost @ answer)
        close_enough = relaxed_cost + CURVE_SHARE * self.gap * abs(relaxed_cost)
        # Where the answer breaks a rule that was left out, another round does more than a search.
        first_will_do = quick or bool(broken_integrality(layout, answer))
        for solution in Certifier(layout, answer, enforced, units, engine, quick).schedules():
            if self._add_lines(units, solution):
                return self._certify(layout, answer, enforced, engine, quick)
            result.offer(units, solution)
            self.hidden_cost = exact_objective(units, solution) - units.program.cost @ solution
            if (
                result.within(self.gap)
                or first_will_do
                or units.program.cost @ solution <= close_enough
            ):
                return None
        return None

    def _improve(self, engine: Engine) -> None:
        """On a curve fine enough to hide no cost. A new line starts it afresh."""
        result = self.result
        while result.layout and result.solution is not None and not result.within(self.gap):
            if engine.must_stop:
                return
            units = self._units(deep_tolerance=min(self.gap, self.formulation.deep_tolerance or 0))
            certifier = Certifier(result.layout, result.solution, frozenset(), units, engine, True)
            certifier.keep_regimes(result.layout)
            if (start := next(certifier.as_committed(), None)) is None:
                return
            improver = self._improver_for(units, start, engine)
            for solution in chain([start], improver.better_plans(start, engine)):
                if self._add_lines(units, solution):
                    break
                if result.offer(units, solution):
                    log.info("Improved: %s", result.describe())
                if result.within(self.gap):
                    return
            else:
                return

    def _improver_for(self, units: Layout, plan: np.ndarray, engine: Engine) -> Improver:
        if not self.improver or self.improver.units.model.formulation != units.model.formulation:
            self.improver = Improver(units, plan, engine)
        return self.improver

    def _even_out_plan(self) -> None:
        result, units, plan = self.result, self.result.layout, self.result.solution
        if units is None or plan is None or _modules(units, plan) in self.evened:
            return
        answer = even_out(units, relaxation(units), plan, self.engine)
        if answer is plan:
            return
        for solution in Certifier(units, answer, frozenset(), units, self.engine).schedules():
            if not lines_to_add(units, solution):
                result.offer_tie(units, solution, self.gap)
            return

    def _tighten(self, layout: Layout, answer: np.ndarray, lines_added: bool) -> None:
        """Add back whatever the gap can be blamed on, the cheapest remedy first."""
        current = self.formulation
        broken = broken_integrality(layout, answer) - self.enforced
        self.enforced |= broken
        rough_curve = self.hidden_cost > CURVE_SHARE * self.gap * abs(layout.program.cost @ answer)
        if rough_curve:
            self._refine_curve()
        if broken or lines_added or self.formulation != current:
            return
        if current.pooled and not current.phases:
            self._change(phases=_PHASES)
        elif current.pooled:
            self._change(pooled=False, phases=0)
        elif self.search_gap > ROUNDING or current.deep_tolerance:
            self.search_gap /= 4
            self._refine_curve()

    def _refine_curve(self) -> None:
        deep, regular = (
            self.formulation.deep_tolerance or 0.0,
            self.formulation.regular_tolerance or 0.0,
        )
        if deep > self.gap:
            self._change(deep_tolerance=self.gap)
        else:
            finer = [share / 4 if share > ROUNDING else 0.0 for share in (deep, regular)]
            self._change(deep_tolerance=finer[0], regular_tolerance=finer[1])
