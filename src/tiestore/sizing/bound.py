"""The cheapest sizes over every hour of history, with a bound that no operator can beat."""

import logging
import time
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from tiestore.errors import VerificationError
from tiestore.formats.case import Case
from tiestore.model import custom
from tiestore.progress import heartbeat, peak_memory_mb
from tiestore.results.answer import Optimised
from tiestore.results.evaluation import Evaluation, RuleOutcome, SampledOutages
from tiestore.results.plan import Plan
from tiestore.results.proof import Decision, Proof, Shortfall, Usage
from tiestore.sizing.benders.fitting import branch_on_directions, fit_one_way, try_building_nothing
from tiestore.sizing.benders.found import Found
from tiestore.sizing.benders.integer import branch_and_bound
from tiestore.sizing.benders.master import SharedCuts
from tiestore.sizing.benders.room import room_to_deviate
from tiestore.sizing.benders.search import BendersSearch, Checks
from tiestore.sizing.benders.tolerances import Tolerances
from tiestore.sizing.notes import (
    UNSETTLED_PRICES,
    advice,
    gap_base_note,
    outage_notes,
    sizing_notes,
)
from tiestore.sizing.problem import exact_cost
from tiestore.sizing.searches import Searches, workers
from tiestore.solve.backends.engine import check_solver
from tiestore.solve.backends.outcome import Stop
from tiestore.solve.layout import Layout
from tiestore.solve.prices import hourly_prices, rule_prices
from tiestore.solve.proof import claims
from tiestore.solve.shortfalls import custom_shortfalls
from tiestore.solve.tables import to_plan
from tiestore.solve.tolerances import HULL_SHARE
from tiestore.verify import verify
from tiestore.verify.stamp import with_verified_figures

log = logging.getLogger(__name__)


def size_history(case: Case, out: Path | None = None, with_room: bool = True) -> Plan:
    """The room to deviate takes a few more trials, so a caller may do without it."""
    check_solver(case.system.solver)
    settings, started, cpu_started = case.system.solver, time.monotonic(), time.process_time()
    with workers(case) as pool:
        sizing = _Sizing(case, Searches(case, pool), with_room)
        log.info(
            "Sizing on %s hours with %d thread(s), to a gap of %g%%",
            f"{case.days.sizes['hour']:,}",
            settings.threads,
            100 * settings.gap,
        )
        with heartbeat(lambda: sizing.found.describe(), sizing.searches.engine.settings.limit_s):
            plan = sizing.run()
    usage = Usage(
        seconds=round(time.monotonic() - started, 3),
        cpu_seconds=round(time.process_time() - cpu_started, 3),
        peak_memory_mb=peak_memory_mb(),
    )
    plan = plan.with_answer(plan.optimised.changed(usage=usage))
    if out is not None:
        plan.save(out)
    return plan


@dataclass(frozen=True)
class _Sized:
    """What is left of a search that found a schedule, once its memory is freed."""

    layout: Layout
    solution: np.ndarray
    """In the layout's columns."""
    found: Found
    untouched_cost: float
    decision: Decision


class _Sizing:
    def __init__(self, case: Case, searches: Searches, with_room: bool) -> None:
        self.case, self.searches, self.outages = case, searches, searches.outages
        self.gap, self.found, self.with_room = case.system.solver.gap, Found(), with_room

    def run(self) -> Plan:
        searches, start, largest = self.searches, None, None
        kept: _Sized | None = None
        while not searches.engine.must_stop:
            found = self.found
            self.found = Found(bound=found.bound, untightened_bound=found.untightened_bound)
            search = searches.start(self.found, start)
            layout = search.timeline.layout
            if self.outages and not kept:
                largest = _largest(search)
                if largest is not None and not self.outages.is_in_reach(largest):
                    if self.outages.draws_more(largest, built_cost=0.0):
                        self.found = Found()
                        continue
                    self.found.bound = np.inf
                    break
            voids = partial(self._is_void, search.wanted, None if kept else search.more)
            search.checks = Checks(voids, lambda: not searches.shortfalls)
            for step in (
                BendersSearch.run,
                fit_one_way,
                branch_on_directions,
                try_building_nothing,
            ):
                step(search)
            nearest = None if self.found.schedule or search.is_void else _nearest_if_barred(search)
            if nearest is not None and (barred := custom_shortfalls(layout, nearest)):
                # The diagnosis below knows of no outages, so it would find nothing wrong.
                return self._no_plan(barred)
            start, is_last = (
                search.restart(),
                not (search.is_void or self._needs_closer_curves(search)),
            )
            kept = self._sized(search, is_last) or kept
            del search
            if is_last:
                break
        if kept:
            return self._plan(kept)
        if self.outages and largest is not None and self.found.bound == np.inf:
            return self._no_plan(self.outages.shortfalls(largest))
        is_late = searches.engine.must_stop or Stop.TIME in searches.engine.setbacks
        return self._no_plan([] if is_late else searches.shortfalls)

    def _is_void(self, wanted: Tolerances, cuts: SharedCuts | None, solution: np.ndarray) -> bool:
        """Whether to start again with more lines or, before any plan, with more outages."""
        timeline = wanted.timeline
        has_more_lines = self.searches.adds_lines(timeline.layout, solution)
        if cuts and self.outages and not self.found.schedule:
            own = solution[timeline.reduced.columns]
            if self.outages.draws_more(cuts.point(own[timeline.shared]), wanted.built(own)):
                # A bound holds only for the samples that gave it.
                self.found = Found()
                return True
        return has_more_lines

    def _needs_closer_curves(self, search: BendersSearch) -> bool:
        """Whether the few lines under deep regulation's cost are what keeps the gap open."""
        schedule, fine = self.found.schedule, HULL_SHARE * self.gap
        if schedule is None or self.searches.deep_tolerance <= fine or search.searcher.must_stop:
            return False
        allowed = search.wanted.of_schedule(schedule.solution, schedule.cost)
        is_open = schedule.cost + schedule.hidden_cost - self.found.best_bound > allowed
        if not is_open or schedule.hidden_cost <= HULL_SHARE * allowed:
            return False
        self.searches.deep_tolerance = max(self.searches.deep_tolerance / 30, fine)
        return True

    def _sized(self, search: BendersSearch, is_last: bool) -> _Sized | None:
        search.price_plan()
        if (schedule := self.found.schedule) is None:
            return None
        timeline, wanted, saving = search.timeline, search.wanted, self.found.most_saving(schedule)
        decision = Decision(
            built_cost=wanted.built(schedule.solution),
            most_saving=saving if saving < np.inf else None,
            requested_saving=wanted.of_sizes(schedule.solution, schedule.cost),
            room=room_to_deviate(search) if is_last and self.with_room else None,
        )
        solution = timeline.reduced.restored(schedule.solution)
        return _Sized(timeline.layout, solution, self.found, timeline.untouched_cost, decision)

    def _no_plan(self, shortfalls: list[Shortfall]) -> Plan:
        answer = self._answer(self._proof(np.inf, np.inf if shortfalls else self.found.bound, 0.0))
        answer = answer.changed(shortfalls=shortfalls) if shortfalls else answer
        return Plan(answer.stored(), case=self.case)

    def _plan(self, sized: _Sized) -> Plan:
        layout, solution, found = sized.layout, sized.solution, sized.found
        assert found.schedule
        objective, prices = exact_cost(layout, solution), found.schedule.row_prices
        hourly = None if prices is None else hourly_prices(layout, prices)
        unproven = self._answer(Proof(status="feasible"))
        plan = to_plan(layout, solution, unproven, hourly)
        answer = plan.optimised
        evaluation, notes = answer.evaluation, answer.notes
        if self.outages:
            outages = self._sampled_outages(plan, found)
            objective -= layout.coefficients(layout.model.costs["outages"]) @ solution
            objective += outages.beyond_dispatch_mwh_per_year * self.outages.price
            evaluation = evaluation.changed(outages=outages)
            notes = notes + outage_notes(outages, answer.currency)
        bound = max(found.best_bound, self.found.best_bound)
        turnover = float(np.abs(layout.program.cost) @ np.abs(solution))
        at_stake = max(abs(objective - sized.untouched_cost), sized.decision.built_cost)
        proof = self._proof(objective, bound, turnover, at_stake).changed(decision=sized.decision)
        if proof.gap_base:
            notes = [*notes, gap_base_note(proof.gap_base, answer.currency)]

        by_rule = {} if prices is None else rule_prices(layout, prices)
        priced = [RuleOutcome(key=key, **price) for key, price in by_rule.items()]
        answer = answer.changed(proof=proof, evaluation=evaluation, notes=notes)
        plan = plan.with_answer(answer.changed(evaluation=evaluation.changed(rules=priced)))
        try:
            return with_verified_figures(self.case, plan, by_rule)
        except VerificationError:
            # The cuts that gave the prices may know too little. Any other fault is raised again.
            plan = plan.with_answer(answer.changed(notes=[*notes, UNSETTLED_PRICES]))
            return with_verified_figures(self.case, replace(plan, prices=plan.prices[:0]))

    def _sampled_outages(self, plan: Plan, found: Found) -> SampledOutages:
        assert self.outages
        verdict, sizes = verify(self.case, plan), plan.sizes.for_system(self.case.system)
        if verdict.capacity_by_technology_mwh:
            sizes = sizes.with_capacity(verdict.capacity_by_technology_mwh)
        beyond_mwh = self.outages.beyond(sizes, verdict.lost_mwh_per_year)
        return self.outages.checked_afresh(sizes).changed(
            beyond_dispatch_mwh_per_year=beyond_mwh, bound_for_lole=found.untightened_bound
        )

    def _proof(self, objective: float, bound: float, turnover: float, at_stake: float = 0) -> Proof:
        engine, continuous = self.searches.engine, self.found.bound
        proof = claims(objective, bound, turnover, engine, at_stake).changed(
            continuous_bound=continuous if np.isfinite(continuous) else None,
            time_limit_s=engine.settings.limit_s,
        )
        if proof.stopped_by == "numerical" and self.found.burnt:
            proof = proof.changed(stopped_by="relaxation")
        hint = advice(self.case, proof.stopped_by, has_plan=objective < np.inf)
        return proof.changed(advice=hint) if hint else proof

    def _answer(self, proof: Proof) -> Optimised:
        return Optimised(
            dispatch="bound",
            proof=proof,
            evaluation=Evaluation(true_cost=None, costs={}, lost_mwh_per_year=None),
            hours=self.case.days.sizes["hour"],
            currency=self.case.system.economics.currency,
            notes=sizing_notes(self.case),
            discounts_salvage=True,
        )


def _largest(search: BendersSearch) -> np.ndarray | None:
    """The shared cuts' point with all that is on offer built, and the least fade."""
    benders = search.benders
    point = benders.master.any_point(search.box(benders.master.full_box[1][benders.sizes]))
    if point is None or not search.more:
        return None
    return search.more.point(point[: len(search.timeline.shared)])


def _nearest_if_barred(search: BendersSearch) -> np.ndarray | None:
    """The last solution, if the shared cuts leave no sizes that keep the custom rules."""
    timeline, master, last = search.timeline, search.benders.master, search.benders.last
    slacks = np.flatnonzero(np.isin(timeline.shared, timeline.of(*custom.SLACKS)))
    if not (search.more and last and len(slacks)):
        return None
    lower, upper = master.full_box
    upper[slacks] = 0
    is_barred = branch_and_bound(master, (lower, upper), 0.0).bound == np.inf
    return timeline.reduced.restored(last.solution) if is_barred else None
