"""Set up the searches of one case, each with the rows that earlier ones found to matter."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from threadpoolctl import threadpool_limits

from tiestore.formats.case import Case
from tiestore.formats.hours_table import HOURS_A_YEAR
from tiestore.model.builder import Line
from tiestore.results.proof import Shortfall
from tiestore.results.sizes import Sizes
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
    size_columns,
)
from tiestore.solve.backends.engine import Engine
from tiestore.solve.layout import Layout
from tiestore.solve.lazy import lines_to_add
from tiestore.solve.shortfalls import price_shortfalls, shortfalls
from tiestore.solve.tolerances import FEASIBLE

if TYPE_CHECKING:
    from tiestore.sizing.outages import Outages

log = logging.getLogger(__name__)

_DIAGNOSIS_GAP = 0.01
# Above every price that a diagnosis puts on a shortfall.
_DIAGNOSIS_PENALTY = 1000.0


@contextmanager
def workers(case: Case) -> Iterator[Executor]:
    """HiGHS lets go of Python's lock while it solves, so threads are enough."""
    with threadpool_limits(1), ThreadPoolExecutor(case.system.solver.threads) as pool:
        yield pool


def time_limit_s(case: Case) -> float:
    """The user's, or else one that grows with the work."""
    system = case.system
    has_outages = system.has_outages and system.reliability.size_with_outages
    years = case.days.sizes["hour"] / HOURS_A_YEAR
    return system.solver.sizing_limit_s(years, len(system.regions), has_outages)


class Searches:
    def __init__(self, case: Case, pool: Executor) -> None:
        check_history(case)
        self.pool, self.outages = pool, counted_outages(case)
        self.case = self.outages.dispatched if self.outages else case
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
        outages = self.outages if with_outages else None
        families = [outages.add_family] if outages else []
        timeline = Timeline(history_layout(self.case, self.lines, families, self.deep_tolerance))
        timeline.set_penalty(first_penalty(timeline))
        start = start or pilot_start(timeline, self.engine, self.pool)
        if sizes:
            start = replace(start, sizes=size_columns(timeline, sizes))
        cuts = None
        if outages:
            from tiestore.sizing.outage_cuts import OutageCuts

            outages.draw()
            cuts = OutageCuts(outages, timeline)
        return BendersSearch(timeline, self.engine, self.pool, found or Found(), start, cuts)

    def adds_lines(self, layout: Layout, solution: np.ndarray) -> bool:
        if lines := lines_to_add(layout, solution):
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
            timeline = Timeline(history_layout(self.case, lines, [price_shortfalls]))
            layout = timeline.layout
            timeline.set_penalty(
                _DIAGNOSIS_PENALTY * layout.unit_mw / timeline.per_mwh, on_shortfalls=False
            )
            # More of everything never makes a case infeasible.
            guess = Start(timeline.program.upper[timeline.sizes], first_guess(timeline)[1])
            search = BendersSearch(timeline, engine, self.pool, found, guess, may_miss=True)
            search.checks = Checks(partial(self.adds_lines, layout))
            search.run()
        self.lines = known
        if found.best_bound <= FEASIBLE * layout.unit_mw or found.schedule is None:
            return []
        return shortfalls(layout, timeline.reduced.restored(found.schedule.solution))


def counted_outages(case: Case) -> Outages | None:
    """The samplers take a while to import, and most cases need none."""
    system = case.system
    standard = system.reliability
    if not standard.size_with_outages or not (system.has_outages or standard.frequency_limits):
        return None
    from tiestore.sizing.outages import Outages

    return Outages(case)
