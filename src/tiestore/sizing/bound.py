"""The cheapest sizes over every hour of history, with a bound that no operator can beat."""

import logging
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from tiestore.formats.case import Case
from tiestore.progress import heartbeat, peak_memory_mb
from tiestore.results.answer import Optimised
from tiestore.results.evaluation import Evaluation, RuleOutcome, SampledOutages
from tiestore.results.plan import Plan
from tiestore.results.proof import Proof, Shortfall, Usage
from tiestore.sizing.benders.search import Found
from tiestore.sizing.notes import UNSETTLED_PRICES, outage_notes, sizing_notes
from tiestore.sizing.problem import exact_cost
from tiestore.sizing.searches import Searches, workers
from tiestore.solve.backends.engine import check_solver
from tiestore.solve.backends.outcome import Stop
from tiestore.solve.layout import Layout
from tiestore.solve.prices import hourly_prices, rule_prices
from tiestore.solve.proof import claims
from tiestore.solve.shortfalls import custom_shortfalls
from tiestore.solve.tables import to_plan
from tiestore.solve.tolerances import HULL_SHARE, relative_gap
from tiestore.verify import verify
from tiestore.verify.stamp import with_verified_figures

log = logging.getLogger(__name__)


def size_history(case: Case, out: Path | None = None) -> Plan:
    check_solver(case.system.solver)
    settings, started, cpu_started = case.system.solver, time.monotonic(), time.process_time()
    with workers(case) as pool:
        sizing = _Sizing(case, Searches(case, pool))
        log.info(
            "Sizing on %s hours with %d thread(s), to a gap of %g%%",
            f"{case.days.sizes['hour']:,}",
            settings.threads,
            100 * settings.gap,
        )
        with heartbeat(lambda: sizing.found.describe(), settings.time_limit_s):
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


class _Sizing:
    def __init__(self, case: Case, searches: Searches) -> None:
        self.case, self.searches, self.outages = case, searches, searches.outages
        self.gap, self.found = case.system.solver.gap, Found()

    def run(self) -> Plan:
        searches, start, largest = self.searches, None, None
        kept: tuple[Layout, Found] | None = None
        while not searches.engine.must_stop:
            found, lines = self.found, searches.lines
            self.found = Found(bound=found.bound, untightened_bound=found.untightened_bound)
            search = searches.start(self.found, start)
            layout = search.timeline.layout
            if self.outages and largest is None:
                largest = search.largest()
                if largest is not None and not self.outages.is_in_reach(largest):
                    self.found.bound = np.inf
                    break
            search.run(partial(searches.adds_lines, layout), lambda: not searches.shortfalls)
            start = search.restart()
            nearest = search.nearest_if_barred() if self.found.solution is None else None
            if nearest is not None and (barred := custom_shortfalls(layout, nearest)):
                # The diagnosis below knows of no outages, so it would find nothing wrong.
                return self._no_plan(barred)
            del search
            kept = kept if self.found.solution is None else (layout, self.found)
            if lines == searches.lines and not self._needs_closer_curves(layout):
                break
        if kept:
            return self._plan(*kept)
        if self.outages and largest is not None and self.found.bound == np.inf:
            return self._no_plan(self.outages.shortfalls(largest))
        return self._no_plan(
            []
            if searches.engine.must_stop or Stop.TIME in searches.engine.setbacks
            else searches.shortfalls
        )

    def _needs_closer_curves(self, layout: Layout) -> bool:
        """Whether the few lines under deep regulation's cost are what keeps the gap open."""
        found, fine = self.found, HULL_SHARE * self.gap
        if found.solution is None or self.searches.deep_tolerance <= fine:
            return False
        cost = exact_cost(layout, found.solution)
        is_open = relative_gap(cost, max(found.bound, found.integer_bound)) > self.gap
        if not is_open or relative_gap(cost, found.objective) <= fine:
            return False
        self.searches.deep_tolerance = max(self.searches.deep_tolerance / 30, fine)
        return True

    def _no_plan(self, shortfalls: list[Shortfall]) -> Plan:
        answer = self._answer(self._proof(np.inf, np.inf if shortfalls else self.found.bound, 0.0))
        answer = answer.changed(shortfalls=shortfalls) if shortfalls else answer
        return Plan(answer.stored(), case=self.case)

    def _plan(self, layout: Layout, found: Found) -> Plan:
        assert found.solution is not None
        objective, prices = exact_cost(layout, found.solution), found.row_prices
        hourly = None if prices is None else hourly_prices(layout, prices)
        unproven = self._answer(self._proof(objective, -np.inf, 0.0))
        plan = to_plan(layout, found.solution, unproven, hourly)
        answer = plan.optimised
        evaluation, notes = answer.evaluation, answer.notes
        if self.outages:
            outages = self._sampled_outages(plan, found)
            objective -= layout.coefficients(layout.model.costs["outages"]) @ found.solution
            objective += outages.beyond_dispatch_mwh_per_year * self.outages.price
            evaluation = evaluation.changed(outages=outages)
            notes = notes + outage_notes(outages, answer.currency)
        bound = self.found.bound
        if relative_gap(objective, bound) > self.gap:
            bound = max(bound, found.integer_bound, self.found.integer_bound)
        turnover = float(np.abs(layout.program.cost) @ np.abs(found.solution))
        proof = self._proof(objective, bound, turnover)
        if proof.stopped_by == "numerical" and found.burnt:
            proof = proof.changed(stopped_by="relaxation")

        by_rule = {} if prices is None else rule_prices(layout, prices)
        priced = [RuleOutcome(key=key, **price) for key, price in by_rule.items()]
        answer = answer.changed(proof=proof, evaluation=evaluation, notes=notes)
        plan = plan.with_answer(answer.changed(evaluation=evaluation.changed(rules=priced)))
        if relative_gap(bound, found.priced_cost) > self.gap and not verify(self.case, plan).ok:
            # The search ended on cuts that know less than the bound does. The plan is still good.
            plan = plan.with_answer(answer.changed(notes=[*notes, UNSETTLED_PRICES]))
            plan, by_rule = replace(plan, prices=plan.prices[:0]), {}
        return with_verified_figures(self.case, plan, by_rule)

    def _sampled_outages(self, plan: Plan, found: Found) -> SampledOutages:
        assert self.outages
        verdict, sizes = verify(self.case, plan), plan.sizes.for_system(self.case.system)
        if verdict.capacity_by_technology_mwh:
            sizes = sizes.with_capacity(verdict.capacity_by_technology_mwh)
        beyond_mwh = self.outages.beyond(sizes, verdict.lost_mwh_per_year)
        return self.outages.checked_afresh(sizes).changed(
            beyond_dispatch_mwh_per_year=beyond_mwh, bound_for_lole=found.untightened_bound
        )

    def _proof(self, objective: float, bound: float, turnover: float) -> Proof:
        continuous = self.found.bound if np.isfinite(self.found.bound) else None
        proof = claims(objective, bound, turnover, self.searches.engine)
        return proof.changed(continuous_bound=continuous)

    def _answer(self, proof: Proof) -> Optimised:
        return Optimised(
            dispatch="bound",
            proof=proof,
            evaluation=Evaluation(true_cost=None, costs={}, lost_mwh_per_year=None),
            hours=self.case.days.sizes["hour"],
            currency=self.case.system.economics.currency,
            notes=sizing_notes(self.case),
        )
