"""The cheapest sizes over every hour of history, with a bound that no operator can beat."""

from __future__ import annotations

import logging
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from tiestore.formats.case import Case
from tiestore.model import custom
from tiestore.model.vintages import VINTAGES, schedule_of
from tiestore.progress import heartbeat, peak_memory_mb
from tiestore.results.answer import Optimised
from tiestore.results.evaluation import Evaluation
from tiestore.results.plan import Plan
from tiestore.results.project import Project
from tiestore.results.proof import Decision, Proof, Shortfall, Usage
from tiestore.results.sizes import Sizes
from tiestore.results.staging import BuiltOnce
from tiestore.sizing.benders.fitting import branch_on_directions, fit_one_way, try_building_nothing
from tiestore.sizing.benders.found import Found
from tiestore.sizing.benders.integer import branch_and_bound
from tiestore.sizing.benders.master import SharedCuts
from tiestore.sizing.benders.once import built_once
from tiestore.sizing.benders.room import room_to_deviate
from tiestore.sizing.benders.search import BendersSearch, Checks
from tiestore.sizing.benders.tolerances import Tolerances
from tiestore.sizing.dispatch import Dispatch, horizon_plan
from tiestore.sizing.fade_tables import fade_tables, first_pass_case
from tiestore.sizing.largest import largest_points
from tiestore.sizing.notes import (
    advice,
    gap_base_note,
    sizing_notes,
)
from tiestore.sizing.problem import check_history
from tiestore.sizing.searches import Searches, workers
from tiestore.solve.backends.engine import check_solver
from tiestore.solve.backends.outcome import Stop
from tiestore.solve.layout import Layout
from tiestore.solve.proof import claims
from tiestore.solve.shortfalls import custom_shortfalls
from tiestore.solve.stacked import stages_of
from tiestore.solve.tolerances import HULL_SHARE

if TYPE_CHECKING:
    from tiestore.sizing.outages import Outages

log = logging.getLogger(__name__)
_UNPROVEN = Proof(status="feasible")


def size_history(
    case: Case,
    out: Path | None = None,
    with_room: bool = True,
    project: Project | None = None,
    gives_up: bool = False,
) -> Plan:
    """The room to deviate, or with a horizon building once, takes more trials, and may be left out.

    ``project`` stands in for the one that the case's horizon gives. ``Searches`` explains
    ``gives_up``.
    """
    check_solver(case.system.solver)
    settings, started, cpu_started = case.system.solver, time.monotonic(), time.process_time()
    if case.system.horizon and not project:
        project = project_of(case)
    with workers(case) as pool:
        sizing = _Sizing(case, Searches(case, pool, project, gives_up), with_room)
        log.info(
            "Sizing on %s hours%s with %d thread(s), to a gap of %g%%",
            f"{case.days.sizes['hour']:,}",
            f" in each of {len(project.ends)} stage(s)" if project else "",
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


def project_of(case: Case) -> Project:
    """Where storage has ``ageing``, a first pass finds how it is used."""
    check_history(case)
    if (trial := first_pass_case(case)) is None:
        return Project(case)
    log.info("A first pass, to find how fast the storage ages")
    return Project(case, fade_tables(case, size_history(trial, with_room=False)))


@dataclass(frozen=True)
class _Sized:
    """What is left of a search that found a schedule, once its memory is freed."""

    layout: Layout
    solution: np.ndarray
    """In the layout's columns."""
    found: Found
    untouched_cost: float
    decision: Decision
    built_once: BuiltOnce | None


class _Sizing:
    def __init__(self, case: Case, searches: Searches, with_room: bool) -> None:
        self.case, self.searches, self.outages = case, searches, searches.outages
        self.gap, self.found, self.with_room = case.system.solver.gap, Found(), with_room

    def run(self) -> Plan:
        searches, start, beyond_reach = self.searches, None, []
        kept: _Sized | None = None
        largest: list[tuple[int, Outages, np.ndarray]] = []
        while not searches.engine.must_stop:
            found = self.found
            self.found = Found(bound=found.bound, untightened_bound=found.untightened_bound)
            search = searches.start(self.found, start)
            layout = search.timeline.layout
            if search.start.is_in_doubt and searches.shortfalls:
                return self._no_plan(searches.shortfalls)
            if self.outages and not kept:
                largest = largest_points(searches, search)
                beyond_reach = [each for each in largest if not each[1].is_in_reach(each[2])]
                if [own for _, own, point in beyond_reach if own.draws_more(point, built_cost=0.0)]:
                    self.found = Found()
                    continue
                if beyond_reach:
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
            if nearest is not None and (
                barred := searches.of_stages(custom_shortfalls, layout, nearest)
            ):
                # The diagnosis below knows of no outages, so it would find nothing wrong.
                return self._no_plan(barred)
            start, is_last = (
                search.restart(),
                not (search.is_void or self._needs_closer_curves(search)),
            )
            kept = self._sized(search, is_last) or kept
            # Building once may overload lines that the model lacks.
            is_last &= not search.is_void
            del search
            if is_last:
                break
        if kept:
            return self._plan(kept)
        if largest and self.found.bound == np.inf:
            return self._no_plan(
                [
                    searches.placed(each, year)
                    for year, outages, point in beyond_reach or largest
                    for each in outages.shortfalls(point)
                ]
            )
        is_late = searches.engine.must_stop or Stop.TIME in searches.engine.setbacks
        return self._no_plan([] if is_late else searches.shortfalls)

    def _is_void(self, wanted: Tolerances, cuts: SharedCuts | None, solution: np.ndarray) -> bool:
        """Whether to start again with more lines or, before any plan, with more outages."""
        timeline = wanted.timeline
        has_more_lines = self.searches.adds_lines(timeline.layout, solution)
        if cuts and self.outages and not self.found.schedule:
            own = solution[timeline.reduced.columns]
            points = zip(self.outages, cuts.points(own[timeline.shared]), strict=True)
            if [each for each, point in points if each.draws_more(point, wanted.built(own))]:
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
        project, is_asked = self.searches.project, is_last and self.with_room
        timeline, wanted, saving = search.timeline, search.wanted, self.found.most_saving(schedule)
        decision = Decision(
            built_cost=wanted.built(schedule.solution),
            most_saving=saving if saving < np.inf else None,
            requested_saving=wanted.of_sizes(schedule.solution, schedule.cost),
            room=room_to_deviate(search) if is_asked and not project else None,
        )
        solution = timeline.reduced.restored(schedule.solution)
        once = built_once(search, project.vintages) if is_asked and project else None
        return _Sized(
            timeline.layout, solution, self.found, timeline.untouched_cost, decision, once
        )

    def _no_plan(self, shortfalls: list[Shortfall]) -> Plan:
        proof = self._proof(np.inf, np.inf if shortfalls else self.found.bound, 0.0)
        answer = self._answer(proof, self.case)
        answer = answer.changed(shortfalls=shortfalls) if shortfalls else answer
        return Plan(answer.stored(), case=self.case)

    def _plan(self, sized: _Sized) -> Plan:
        layout, solution, found = sized.layout, sized.solution, sized.found
        assert found.schedule
        project, stages = self.searches.project, stages_of(layout)
        cases: list[tuple[Case, Sizes | None]] = [(self.case, None)]
        if project:
            values = stages[0].layout.values(solution[stages[0].columns])
            schedule = schedule_of(project.vintages, *(values[name].values for name in VINTAGES))
            cases = [project.settled(year, schedule) for year in project.ends]
        counted = self.searches.by_stage.values()
        dispatches = [
            Dispatch.of(case, sizes, stage, solution, found, outages, self._answer(_UNPROVEN, case))
            for (case, sizes), stage, outages in zip(cases, stages, counted, strict=True)
        ]
        objective = sum(
            stage.weight * it.cost for stage, it in zip(stages, dispatches, strict=True)
        )
        bound = max(found.best_bound, self.found.best_bound)
        turnover = float(np.abs(layout.program.cost) @ np.abs(solution))
        at_stake = max(abs(objective - sized.untouched_cost), sized.decision.built_cost)
        proof = self._proof(objective, bound, turnover, at_stake).changed(decision=sized.decision)
        currency = self.case.system.economics.currency
        notes = [gap_base_note(proof.gap_base, currency)] if proof.gap_base else []
        if not project:
            return dispatches[0].verified(proof, notes)
        answer = self._answer(proof, self.case).changed(notes=notes)
        return horizon_plan(project, schedule, dispatches, answer, sized.built_once)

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

    def _answer(self, proof: Proof, case: Case) -> Optimised:
        return Optimised(
            dispatch="bound",
            proof=proof,
            evaluation=Evaluation(true_cost=None, costs={}, lost_mwh_per_year=None),
            hours=self.case.days.sizes["hour"],
            currency=self.case.system.economics.currency,
            notes=sizing_notes(case),
            discounts_salvage=True,
        )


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
