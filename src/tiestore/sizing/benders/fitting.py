"""Sizes for a dispatch that cannot burn energy, where the bound's own dispatch gains by it."""

import logging
from dataclasses import replace

import numpy as np

from tiestore.model.vintages import VINTAGES
from tiestore.sizing.benders import tuning
from tiestore.sizing.benders.exact import solve_exactly
from tiestore.sizing.benders.found import BestSchedule
from tiestore.sizing.benders.search import BendersSearch

log = logging.getLogger(__name__)


def fit_one_way(search: BendersSearch) -> None:
    """Choose each hour's direction at the best sizes, then sizes for those, while that gains.

    Closing a direction only raises a block's cost, so all cuts so far still hold.
    """
    found, by_turns = search.found, True
    for _ in range(tuning.MOST_FITS):
        if not _is_due(search) or (last := search.benders.last) is None:
            return
        before, fit = found.objective, search.aside(search.sizes)
        fit.benders = search.benders.copied()
        fit.by_turns, point = by_turns, last.point
        if found.schedule:
            sizes = found.schedule.solution[search.timeline.sizes]
            at_best = search.benders.master.solve(search.box(sizes))
            point = point if at_best.solution is None else at_best.solution
        log.debug("Fitting the sizes to a dispatch that cannot burn energy")
        if start := fit.benders.evaluate(point):
            fit.benders.one_way(start, by_turns)
            fit.run(tuning.FITTING_PASSES)
        search.benders.chain.reopen()
        search.benders.again()
        search.is_void = fit.is_void
        _adopt(search, fit.found.schedule)
        if not found.objective < before - search.wanted.of_sizes(last.solution, last.cost):
            if not by_turns:
                return
            by_turns = False


def branch_on_directions(search: BendersSearch) -> None:
    """On a short history, the solver can do that for every hour. This raises the bound too."""
    found, last = search.found, search.benders.last
    if not _is_due(search) or search.more or last is None:
        return
    allowance = 2 * search.wanted.of_blocks(last.solution, last.cost) / search.wanted.precision
    start = found.schedule.solution if found.schedule else None
    outcome, prices = solve_exactly(search.timeline, search.engine, start, allowance)
    found.integer_bound = max(found.integer_bound, outcome.bound)
    if outcome.solution is not None and prices is not None and outcome.objective < found.objective:
        search.offer(outcome.solution)
        if found.schedule and not search.is_void:
            priced = {"row_prices": search.timeline.layout_prices(prices), "priced_cost": np.inf}
            found.schedule = replace(found.schedule, **priced)  # type: ignore[arg-type]


def try_building_nothing(search: BendersSearch) -> None:
    """Beyond what must be built; unless the cuts show that this is dearer."""
    schedule, benders, timeline = search.found.schedule, search.benders, search.timeline
    least = benders.master.full_box[0]
    least[np.searchsorted(timeline.shared, timeline.of("free_power", *VINTAGES))] = np.nan
    least = least[benders.sizes]
    if search.is_void or search.searcher.must_stop or schedule is None or not tuning.TRIES_NOTHING:
        return
    if not (schedule.solution[timeline.sizes] > least).any():
        return
    allowed = search.wanted.of_blocks(schedule.solution, schedule.cost)
    nothing = search.aside(least)
    nothing.wanted = replace(nothing.wanted, least_built=search.wanted.built(schedule.solution))
    if benders.master.solve(nothing.box()).bound >= schedule.cost:
        return
    iterate = benders.converge(nothing.box(), lambda *_: allowed, schedule.cost.__le__)
    if iterate and benders.master.solve(nothing.box()).bound < schedule.cost:
        nothing.run()
        fit_one_way(nothing)
        search.is_void = nothing.is_void
        _adopt(search, nothing.found.schedule)


def _is_due(search: BendersSearch) -> bool:
    return search.found.burnt and not (
        search.is_void or search.searcher.must_stop or search.is_settled()
    )


def _adopt(search: BendersSearch, schedule: BestSchedule | None) -> None:
    """What another search proved of it does not hold here, but what it gains counts."""
    before = search.found.schedule
    if schedule is None or schedule.cost >= search.found.objective:
        return
    gain = before.cost - schedule.cost if before else 0.0
    search.found.schedule = replace(
        schedule,
        relaxed_cost=before.relaxed_cost - gain if before else schedule.cost,
        saving=before.saving - gain if before else np.inf,
    )
