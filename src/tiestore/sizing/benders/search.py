"""From the blocks' bound to integer sizes and a schedule: one early, then better, then proven."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from tiestore.sizing.benders import tuning
from tiestore.sizing.benders.attempt import Attempt, Scheduler
from tiestore.sizing.benders.bands import Bands
from tiestore.sizing.benders.chain import Chain
from tiestore.sizing.benders.found import BestSchedule, Found
from tiestore.sizing.benders.integer import Choice, best_integer, nearest_integer
from tiestore.sizing.benders.iterate import Iterate, Start
from tiestore.sizing.benders.iteration import Benders
from tiestore.sizing.benders.joins import first_hours
from tiestore.sizing.benders.master import SharedCuts
from tiestore.sizing.benders.refinements import follows_sizes, refine
from tiestore.sizing.benders.timeline import Timeline
from tiestore.sizing.benders.tolerances import Tolerances
from tiestore.sizing.benders.trust_region import Box
from tiestore.sizing.problem import exact_cost
from tiestore.solve.backends.engine import Engine
from tiestore.solve.tolerances import BLOCK_SHARE, HULL_SHARE, ROUNDING

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Checks:
    """What only the search's caller can tell."""

    is_void: Callable[[np.ndarray], bool] = lambda _: False
    """Sees each solution in the layout's columns, and may call the search off."""
    is_feasible: Callable[[], bool] = lambda: True


class BendersSearch:
    """``may_miss`` makes shortfalls ordinary costs, as a diagnosis needs."""

    def __init__(
        self,
        timeline: Timeline,
        engine: Engine,
        pool: Executor,
        found: Found,
        start: Start,
        more: SharedCuts | None = None,
        may_miss: bool = False,
    ) -> None:
        self.timeline, self.engine, self.found, self.more = timeline, engine, found, more
        self.searcher = engine.keeping(tuning.KEPT_TO_FINISH)
        self.wanted = Tolerances(timeline, engine.settings.gap, engine.settings.size_gap)
        self.scheduler, self.checks, self.start = Scheduler(may_miss), Checks(), start
        self.sizes: np.ndarray | None = None
        """Those of a search that may not choose them; NaN where it still may."""
        self.attempt: Attempt | None = None
        self.by_turns: bool | None = None
        """Unless None, the search closes directions as ``Directions`` says, and gives no bound."""
        self.closings = 0
        self.is_rough, self.is_void = tuning.ROUGH > 0, False
        self.most_penalty = timeline.penalty * tuning.PENALTY_RAISE ** (tuning.MOST_RAISES - 0.5)
        self.linking_costs: list[float] = []
        """Before each pricing of this chain's linking constraints."""
        self.priced_at = np.zeros(len(timeline.shared))
        chain = Chain(
            timeline,
            first_hours(timeline.stage_hours, len(timeline.stages)),
            Bands(timeline, start.prices, sizes_are_free=may_miss),
            holds_all=len(timeline.layout.model.stores) <= tuning.MOST_HELD_STORES,
        )
        self.benders = Benders(chain, self.searcher, pool, more)
        self.benders.begin(start)

    def run(self, passes: int = tuning.MOST_PASSES) -> None:
        """Each pass gives a schedule, and is followed by one step that makes the next better."""
        while passes and not (self.is_void or self.engine.must_stop):
            if (relaxed := self._relax()) is None or self._voids(relaxed.solution):
                return
            if self._tightens(relaxed, tuning.FIRST_SLACK):
                continue
            if (choice := self._round(relaxed)) is None or self.is_settled():
                return
            if self._tightens(choice.iterate, 1.0) or self._closes_directions(choice.iterate):
                continue
            attempt, passes = self._schedule(choice), passes - 1
            if (
                self.is_settled()
                or self.searcher.must_stop
                or not (passes and refine(self, attempt))
            ):
                return

    def aside(self, sizes: np.ndarray | None = None) -> Self:
        """A search from where this one stands, with findings of its own."""
        other = copy(self)
        other.found, other.sizes, other.attempt, other.is_rough = Found(), sizes, None, False
        other.wanted, other.linking_costs = replace(self.wanted, precision=1), [*self.linking_costs]
        # Given sizes may be unable to keep the rules at any price.
        other.checks = Checks(self.checks.is_void)
        other.most_penalty = self.most_penalty if sizes is None else 0.0
        return other

    def box(self, sizes: np.ndarray | None = None) -> Box:
        lower, upper = self.benders.master.full_box
        if (sizes := self.sizes if sizes is None else sizes) is not None:
            at = self.benders.sizes[~np.isnan(sizes)]
            lower[at] = upper[at] = sizes[~np.isnan(sizes)]
        return lower, upper

    def restart(self) -> Start:
        """For another search of the same rules."""
        if (last := self.benders.last) is None:
            return self.start
        sizes, prices = last.point[self.benders.sizes], self.benders.chain.bands.last_prices
        return self.start.near(sizes, prices, last.taken.sum(axis=0))

    def offer(self, solution: np.ndarray, **known: float) -> None:
        """Kept if it is the cheapest yet, or the first that leaves nothing to do."""
        if self._voids(solution):
            return
        timeline, cost = self.timeline, self.timeline.cost(solution)
        whole, may_miss = timeline.reduced.restored(solution), self.scheduler.may_miss
        hidden_cost = 0.0 if may_miss else max(exact_cost(timeline.layout, whole) - cost, 0.0)
        schedule = BestSchedule(solution, cost, hidden_cost, **{"relaxed_cost": cost} | known)  # type: ignore[arg-type]
        if cost < self.found.objective or (self.is_settled(schedule) and not self.is_settled()):
            self.found.schedule = schedule
            self.price_plan()

    def price_plan(self) -> None:
        """An early plan may be proven only by later cuts, which then price it better too."""
        schedule, master = self.found.schedule, self.benders.master
        if schedule is None:
            return
        with self.all_the_time():
            outcome = master.solve(self.box(schedule.solution[self.timeline.sizes]))
        if outcome.solution is not None and outcome.bound > schedule.priced_cost:
            prices = self.timeline.layout_prices(master.row_prices())
            self.found.schedule = replace(schedule, row_prices=prices, priced_cost=outcome.bound)

    def is_settled(self, schedule: BestSchedule | None = None) -> bool:
        """Whether both the schedule and its sizes are proven."""
        if (schedule := schedule or self.found.schedule) is None:
            return False
        found, allowed = self.found, self.wanted.of_schedule(schedule.solution, schedule.cost)
        # More than its share is for closer curves to mend.
        cost = schedule.cost + min(schedule.hidden_cost, HULL_SHARE * allowed)
        noise = ROUNDING * self.benders.chain.scale
        in_sizes = self.wanted.of_sizes(schedule.solution, schedule.cost) + noise
        return cost - found.best_bound <= allowed + noise and (
            self.sizes is not None or found.most_saving(schedule) <= in_sizes
        )

    @contextmanager
    def all_the_time(self) -> Iterator[None]:
        """What the search has left over goes to making a plan."""
        master = self.benders.master
        before, master.engine = master.engine, self.engine
        yield
        master.engine = before

    def _relax(self) -> Iterate | None:
        """Converge on sizes that need not be integer, at a penalty that is not worth paying."""
        allowance = self.wanted.of_first_pass if self.is_rough else self.wanted.of_relaxed_sizes
        while True:
            iterate = self.benders.converge(
                self.box(),
                allowance,
                self._raise_bound,
                self.is_rough,
                partial(follows_sizes, self),
            )
            if iterate is None or self.searcher.must_stop:
                return iterate or self.benders.last
            allowed = 2 * BLOCK_SHARE * self.wanted.of_schedule(iterate.solution, iterate.cost)
            if iterate.penalty <= allowed + ROUNDING * self.benders.chain.scale:
                return iterate
            if self.is_rough:
                # Only sizes that have converged show that the penalty is too low.
                self.is_rough, allowance = False, self.wanted.of_relaxed_sizes
            elif not self.raises_penalty():
                self.attempt = Attempt(iterate)
                return None

    def _round(self, relaxed: Iterate) -> Choice | None:
        benders, box = self.benders, self.box()
        if benders.chain.holds_all:
            benders.opens_bands()
        with self.all_the_time():
            if self.is_rough or self.searcher.must_stop:
                allowed = self.wanted.of_first_pass(relaxed.solution, relaxed.cost)
                nearest = nearest_integer(benders, box, relaxed, allowed / 10)
                iterate = nearest and self._roughly(nearest)
                return Choice(iterate) if iterate else None
        if choice := best_integer(benders, box, relaxed, self.wanted):
            self.found.integer_bound = max(self.found.integer_bound, choice.bound)
        return choice or (self._round(relaxed) if self.searcher.must_stop else None)

    def _closes_directions(self, iterate: Iterate) -> bool:
        """Wherever the iterate burns energy. The sizes must then be chosen again."""
        if (
            self.by_turns is None
            or self.closings == tuning.MOST_CLOSINGS
            or self.searcher.must_stop
        ):
            return False
        if not self.benders.directions.burns(iterate.solution):
            return False
        self.closings += 1
        closed = self.benders.one_way(iterate, self.by_turns)
        if closed and self.closings == tuning.MOST_CLOSINGS:
            # Or the burning would move on from hour to hour.
            self.benders.chain.close(*self.benders.directions.all_closed(closed.solution))
            self.benders.again()
        return True

    def _schedule(self, choice: Choice) -> Attempt:
        iterate = choice.iterate
        self.attempt = attempt = self._attempt(iterate)
        allowed = self.wanted.of_blocks(iterate.solution, iterate.cost) / self.wanted.precision
        self.found.burnt = attempt.burning_cost > allowed
        if attempt.solution is not None:
            cost = iterate.cost + attempt.burning_cost
            known = {"relaxed_cost": cost, "saving": cost - choice.others_bound}
            self.offer(attempt.solution, **known if choice.others_bound > -np.inf else {})
        log.debug(
            "Joining the blocks costs %.4g, keeping the rules %.4g and not burning energy %.4g; %s",
            *(attempt.linking_cost, attempt.settling_cost, attempt.burning_cost),
            self.found.describe(),
        )
        return attempt

    def raises_penalty(self) -> bool:
        timeline, chain = self.timeline, self.benders.chain
        if timeline.penalty > self.most_penalty or not (
            self.found.schedule or self.checks.is_feasible()
        ):
            return False
        price = timeline.penalty / timeline.per_mwh * tuning.PENALTY_RAISE
        timeline.set_penalty(price, not self.scheduler.may_miss)
        chain.reprice(chain.prices)
        self.benders.again()
        return True

    def _roughly(self, box: Box) -> Iterate | None:
        return self.benders.converge(box, self.wanted.of_first_pass, is_local=True)

    def _attempt(self, iterate: Iterate) -> Attempt:
        allowed = self.wanted.precision * self.wanted.of_schedule(iterate.solution, iterate.cost)
        with self.all_the_time():
            return self.scheduler.attempt(self.benders, iterate, allowed)

    def _tightens(self, iterate: Iterate, slack: float) -> bool:
        shared, found = iterate.point[: len(self.timeline.shared)], self.found
        if self.searcher.must_stop or not self.more or not self.more.tighten(shared, slack):
            return False
        if found.untightened_bound is None:
            found.untightened_bound = found.best_bound
        found.schedule = None
        return True

    def _voids(self, solution: np.ndarray) -> bool:
        self.is_void = self.is_void or self.checks.is_void(self.timeline.reduced.restored(solution))
        return self.is_void

    def _raise_bound(self, bound: float) -> bool:
        """Whether that settles the plan in hand."""
        self.found.bound = max(self.found.bound, bound)
        return self.is_settled()
