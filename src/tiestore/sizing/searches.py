"""Set up the searches of one case, each with the rows that earlier ones found to matter."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from threadpoolctl import threadpool_limits

from tiestore.formats.case import Case
from tiestore.formats.hours_table import HOURS_A_YEAR
from tiestore.model.builder import Family, Line
from tiestore.model.vintages import VINTAGES
from tiestore.results.project import Project
from tiestore.results.proof import Shortfall
from tiestore.results.sizes import Sizes
from tiestore.schema.outages import NO_FREQUENCY_LIMITS
from tiestore.sizing.benders.found import Found
from tiestore.sizing.benders.iterate import Start
from tiestore.sizing.benders.search import BendersSearch, Checks
from tiestore.sizing.benders.timeline import Timeline
from tiestore.sizing.pilot import pilot_start
from tiestore.sizing.problem import (
    ROUGH_DEEP_CURVE,
    check_history,
    first_guess,
    first_penalty,
    history_layout,
    horizon_layout,
    size_columns,
)
from tiestore.solve.backends.engine import Engine
from tiestore.solve.layout import Layout
from tiestore.solve.lazy import lines_to_add
from tiestore.solve.shortfalls import price_shortfalls, shortfalls
from tiestore.solve.stacked import stages_of
from tiestore.solve.tolerances import FEASIBLE

if TYPE_CHECKING:
    from tiestore.sizing.outages import Outages

log = logging.getLogger(__name__)

_DIAGNOSIS_GAP = 0.01
# Above every price that a diagnosis puts on a shortfall.
_DIAGNOSIS_PENALTY = 1000.0


class InDoubtError(Exception):
    """For a caller that would rather ease the rules than wait for a proof that it must."""


@contextmanager
def workers(case: Case) -> Iterator[Executor]:
    """HiGHS lets go of Python's lock while it solves, so threads are enough."""
    with threadpool_limits(1), ThreadPoolExecutor(case.system.solver.threads) as pool:
        yield pool


def time_limit_s(case: Case) -> float:
    """The user's, or else one that grows with the work."""
    system = case.system
    has_outages = system.has_outages and system.reliability.size_with_outages
    years = case.days.sizes["hour"] / HOURS_A_YEAR * system.stage_count
    return system.solver.sizing_limit_s(years, len(system.regions), has_outages)


class Searches:
    """Of a case with no horizon, or else of its ``project``."""

    def __init__(
        self, case: Case, pool: Executor, project: Project | None = None, gives_up: bool = False
    ) -> None:
        """With ``gives_up``, rules that a few days cannot keep raise ``InDoubtError``."""
        self.gives_up = gives_up
        check_history(case)
        self.case, self.pool, self.project, self._project = case, pool, project, project
        stages = project.cases if project else {0: case}
        self.by_stage = {year: counted_outages(own) for year, own in stages.items()}
        self.outages = [each for each in self.by_stage.values() if each]
        if project and self.outages:
            self._project = project.changed(self._dispatched)
        elif self.outages:
            self.case = self.outages[0].dispatched
        # Each block gets one thread, and is an LP, which always goes to HiGHS.
        self.engine = Engine.start(
            case.system.solver.model_copy(update={"threads": 1, "time_limit_s": time_limit_s(case)})
        )
        self.lines: frozenset[Line] = frozenset()
        self.deep_tolerance = ROUGH_DEEP_CURVE

    def start(
        self,
        found: Found | None = None,
        start: Start | None = None,
        with_outages: bool = True,
        sizes: Sizes | None = None,
    ) -> BendersSearch:
        """``sizes`` are the first to try."""
        outages = [each if with_outages else None for each in self.by_stage.values()]
        families = [[each.add_family] if each else [] for each in outages]
        timeline = Timeline(self._layout(self.lines, families, self.deep_tolerance))
        timeline.set_penalty(first_penalty(timeline))
        start = start or pilot_start(timeline, self._project, self.engine, self.pool)
        if start.is_in_doubt and self.gives_up:
            raise InDoubtError
        if sizes:
            start = replace(start, sizes=size_columns(timeline, sizes))
        cuts = None
        if any(outages):
            from tiestore.sizing.outage_cuts import OutageCuts

            for each in self.outages:
                each.draw()
            cuts = OutageCuts(outages, timeline)
        return BendersSearch(timeline, self.engine, self.pool, found or Found(), start, cuts)

    def adds_lines(self, layout: Layout, solution: np.ndarray) -> bool:
        each = (lines_to_add(it.layout, solution[it.columns]) for it in stages_of(layout))
        if lines := frozenset[Line]().union(*each):
            log.info("Adding the limits of %d lines", len(lines))
        self.lines |= lines
        return bool(lines)

    @cached_property
    def shortfalls(self) -> list[Shortfall]:
        """Empty unless a bound shows that something must be given up."""
        log.info("Checking that some size meets every rule")
        engine = Engine.start(self.engine.settings.model_copy(update={"gap": _DIAGNOSIS_GAP}))
        known, lines = self.lines, None
        while lines != self.lines:
            lines, found = self.lines, Found(bound=0.0)
            timeline = Timeline(self._layout(lines, [[price_shortfalls]] * len(self.by_stage)))
            layout = timeline.layout
            timeline.set_penalty(
                _DIAGNOSIS_PENALTY * layout.unit_mw / timeline.per_mwh, on_shortfalls=False
            )
            # More of everything never makes a case infeasible.
            most = timeline.program.upper.copy()
            most[timeline.of(*VINTAGES)] = 0
            guess = Start(most[timeline.sizes], first_guess(timeline)[1])
            search = BendersSearch(timeline, engine, self.pool, found, guess, may_miss=True)
            search.checks = Checks(partial(self.adds_lines, layout))
            search.run()
        self.lines = known
        if found.best_bound <= FEASIBLE * layout.unit_mw or found.schedule is None:
            return []
        return self.of_stages(
            shortfalls, layout, timeline.reduced.restored(found.schedule.solution)
        )

    def of_stages(
        self,
        find: Callable[[Layout, np.ndarray], list[Shortfall]],
        layout: Layout,
        solution: np.ndarray,
    ) -> list[Shortfall]:
        return [
            self.placed(each, year)
            for year, stage in zip(self.by_stage, stages_of(layout), strict=True)
            for each in find(stage.layout, solution[stage.columns])
        ]

    def placed(self, shortfall: Shortfall, year: int) -> Shortfall:
        if not self.project:
            return shortfall
        message = f"horizon.stages.{year}, {shortfall.message}"
        return shortfall.model_copy(update={"stage": year, "message": message})

    def _layout(
        self,
        lines: frozenset[Line],
        families: Sequence[Sequence[Family]],
        deep_tolerance: float = ROUGH_DEEP_CURVE,
    ) -> Layout:
        if self._project:
            return horizon_layout(self._project, lines, families, deep_tolerance)
        return history_layout(self.case, lines, families[0], deep_tolerance)

    def _dispatched(self, year: int, case: Case) -> Case:
        if (outages := self.by_stage[year]) is None or outages.may_overlap:
            return case
        return Case(case.system.changed(reliability=NO_FREQUENCY_LIMITS), case.days)


def counted_outages(case: Case) -> Outages | None:
    """The samplers take a while to import, and most cases need none."""
    system = case.system
    standard = system.reliability
    if not standard.size_with_outages or not (system.has_outages or standard.frequency_limits):
        return None
    from tiestore.sizing.outages import Outages

    return Outages(case)
