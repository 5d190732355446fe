"""From the blocks' bound to a schedule with integer sizes that comes within the gap of it."""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from tiestore.model import custom
from tiestore.sizing.benders.bands import Bands
from tiestore.sizing.benders.chain import Chain
from tiestore.sizing.benders.integer import best_integer, roomier
from tiestore.sizing.benders.iteration import Benders, Iterate, Start
from tiestore.sizing.benders.master import Box, SharedCuts
from tiestore.sizing.benders.repair import Repair
from tiestore.sizing.benders.timeline import Timeline
from tiestore.sizing.problem import exact_cost
from tiestore.solve.backends.engine import Engine
from tiestore.solve.tolerances import (
    BLOCK_SHARE,
    HULL_SHARE,
    LINKING_SHARE,
    ROUNDING,
    relative_gap,
)

log = logging.getLogger(__name__)

BLOCK_HOURS = 168
# A first pass only has to find the lines that matter, or how tight a cap must be.
_ROUGH_GAP = 0.01
_PENALTY_RAISE = 20.0
_MOST_RAISES = 5
# A window sees too little to price a long commitment well, and too high a price does most harm.
_TRUST = 0.75
_MERGED_BLOCKS = 4
# Sizes that are not integer yet may miss a standard by this factor.
_FIRST_SLACK = 1.1
_KEPT_TO_FINISH = 0.2


@dataclass
class Found:
    solution: np.ndarray | None = None
    """In the layout's columns, as are ``row_prices`` in its rows."""
    row_prices: np.ndarray | None = None
    priced_cost: float = -np.inf
    """The least that the plan's sizes could cost, by the cuts that gave its prices."""
    objective: float = np.inf
    bound: float = -np.inf
    """For sizes that need not be integer."""
    integer_bound: float = -np.inf
    hidden_cost: float = 0.0
    """What the solution costs more on the exact curves."""
    untightened_bound: float | None = None
    burnt: bool = False
    """Whether the answer that gave the bound sent energy both ways."""

    def describe(self) -> str:
        cost = "no plan yet" if self.solution is None else f"best cost {self.objective:.6g}"
        if self.bound == -np.inf or (self.bound < 0 and self.solution is None):
            return f"{cost}, no bound yet"
        gap = relative_gap(self.objective, self.bound)
        return f"{cost}, bound {self.bound:.6g}" + (f", gap {gap:.2%}" if gap < np.inf else "")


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
        self.timeline, self.engine, self.pool = timeline, engine, pool
        self.found, self.more = found, more
        self.searcher = engine.keeping(_KEPT_TO_FINISH)
        self.gap, self.may_miss = engine.settings.gap, may_miss
        self.guess, self.trust_region = start.sizes, start.trust_region
        self.raises = self.failures = 0
        self.is_priced = False
        bands = Bands(timeline, start.prices, sizes_are_free=may_miss)
        self._start(Chain(timeline, max(1, timeline.hours // BLOCK_HOURS), bands), start)

    def run(self, is_void: Callable[[np.ndarray], bool], is_feasible: Callable[[], bool]) -> None:
        """``is_void`` sees each schedule, and may call the search off."""
        self._search(is_void, is_feasible)
        found = self.found
        # An early plan may be proven only by later cuts, which then price it better too.
        if found.solution is not None and found.priced_cost < max(found.bound, found.integer_bound):
            self._price_plan(found.solution)

    def _search(
        self, is_void: Callable[[np.ndarray], bool], is_feasible: Callable[[], bool]
    ) -> None:
        share, restored = BLOCK_SHARE * self.gap, self.timeline.reduced.restored
        is_rough = bool(self.timeline.layout.model.case.grids or self.more)
        while not self.engine.must_stop:
            relaxed = self._settle(max(share, _ROUGH_GAP * is_rough), is_feasible)
            if relaxed is None or self._is_proven() or is_void(restored(relaxed.solution)):
                return
            if self._would_prove(relaxed.soft_cost) and share > self.gap / 30:
                share /= 3
                continue
            self.guess = relaxed.point[self.benders.sizes]
            if self._tightened(relaxed, _FIRST_SLACK):
                continue
            if is_rough and not self.searcher.must_stop:
                is_rough = False
                continue
            if (iterate := self._integer_sizes(relaxed, share)) is None:
                return
            if self._tightened(iterate, 1.0):
                continue
            repair, linking_cost, is_schedule = self._repaired(iterate)
            self.found.burnt = repair.burnt
            if is_schedule and is_void(restored(repair.solution)):
                return
            if is_schedule:
                self._offer(repair)
            elif not is_feasible() or self._is_void_with_room(iterate, share, is_void):
                return
            log.debug("Joining the blocks costs %.4g; %s", linking_cost, self.found.describe())
            if self._is_proven() or self.searcher.must_stop:
                return
            is_stuck = share < self.gap / 10 or (not is_schedule and self.failures > 1)
            if is_stuck and not self.chain.bands.is_held:
                self.chain.bands.hold()
                self.chain.reprice(self.chain.prices)
                continue
            # With integer sizes, a small miss may be cheaper than the next module.
            is_worth_missing = not is_schedule and iterate.penalty > ROUNDING * abs(iterate.cost)
            if is_worth_missing and self.raises < _MOST_RAISES:
                self._raise_penalty()
                continue
            if linking_cost > LINKING_SHARE * self.gap * abs(iterate.cost) and self.chain.count > 1:
                self._mend_linking(repair if linking_cost < np.inf else None)
                continue
            if share <= ROUNDING or (self.found.burnt and share < self.gap / 100):
                if self.chain.count == 1 or self.found.solution is not None:
                    return
                self._mend_linking(None)
            share /= 5

    def restart(self) -> Start:
        """For another search of the same rules."""
        last, prices = self.benders.last, self.chain.bands.last_prices
        return Start(
            self.guess, self.trust_region, prices, last.taken.sum(axis=0) if last else None
        )

    def largest(self) -> np.ndarray | None:
        """The shared cuts' point with all that is on offer built, and the least fade."""
        master = self.benders.master
        lower, upper = master.full_box
        lower[self.benders.sizes] = upper[self.benders.sizes]
        point = master.any_point((lower, upper))
        if point is None or not self.more:
            return None
        return self.more.point(point[: len(self.timeline.shared)])

    def nearest_if_barred(self) -> np.ndarray | None:
        """The last solution, if the shared cuts leave no sizes that keep the custom rules."""
        timeline, master, last = self.timeline, self.benders.master, self.benders.last
        slacks = np.flatnonzero(np.isin(timeline.shared, timeline.of(*custom.SLACKS)))
        if not (self.more and last and len(slacks)):
            return None
        lower, upper = master.full_box
        upper[slacks] = 0
        is_barred = master.best_integer((lower, upper), 0.0).bound == np.inf
        return timeline.reduced.restored(last.solution) if is_barred else None

    def restart_clock(self) -> None:
        self.engine.deadline = self.searcher.deadline = (
            time.monotonic() + self.engine.settings.time_limit_s
        )

    def at_sizes(self, sizes: np.ndarray) -> Iterate | None:
        """The blocks' answer, with linking constraints priced if need be. It is no schedule."""
        self.benders.expect(sizes)
        self.guess = sizes
        for is_last in (False, True):
            iterate = self.benders.converge(self._box_at(sizes), BLOCK_SHARE * self.gap)
            if iterate is None or is_last or self.is_priced:
                break
            repair, self.is_priced = Repair(self.chain, iterate.solution, self.engine), True
            if not repair.join_blocks():
                break
            if self.timeline.cost(repair.solution) - iterate.cost <= self.gap * abs(iterate.cost):
                break
            self._price_linking(repair)
        return iterate

    def _settle(self, share: float, is_feasible: Callable[[], bool]) -> Iterate | None:
        """Converge, and raise the penalty for as long as it is worth paying."""
        while True:
            box = self.benders.master.full_box
            iterate = self.benders.converge(box, share, self.found.bound, self._raise_bound)
            if (
                iterate is None
                or self.searcher.must_stop
                or iterate.penalty <= 2 * share * abs(iterate.cost) + ROUNDING * self.chain.scale
            ):
                return iterate
            if self.raises == _MOST_RAISES or not is_feasible():
                return None
            self._raise_penalty()

    def _tightened(self, iterate: Iterate, slack: float) -> bool:
        if self.searcher.must_stop:
            return False
        if not self.more or not self.more.tighten(
            iterate.point[: len(self.timeline.shared)], slack
        ):
            return False
        found = self.found
        if found.untightened_bound is None:
            found.untightened_bound = max(found.bound, found.integer_bound)
        found.solution, found.objective = None, np.inf
        return True

    def _raise_penalty(self) -> None:
        self.raises += 1
        self.timeline.set_penalty(
            self.timeline.penalty / self.timeline.per_mwh * _PENALTY_RAISE, not self.may_miss
        )
        self.chain.reprice(self.chain.prices)
        self.benders.master.take_up_penalty()

    def _integer_sizes(self, relaxed: Iterate, share: float) -> Iterate | None:
        found, is_late = self.found, self.searcher.must_stop

        def is_good(iterate: Iterate) -> bool:
            wanted = (1 - LINKING_SHARE) * self.gap * abs(iterate.cost)
            return self.searcher.must_stop or iterate.cost - found.bound <= wanted

        with self._all_the_time():
            share = max(share, _ROUGH_GAP * is_late)
            iterate, bound = best_integer(self.benders, relaxed, share, found.bound, is_good)
        found.integer_bound = max(found.integer_bound, bound)
        return iterate

    def _repaired(self, iterate: Iterate) -> tuple[Repair, float, bool]:
        """With what joining the blocks cost, and whether every rule is kept."""
        repair = Repair(self.chain, iterate.solution, self.engine)
        if not repair.join_blocks():
            return repair, np.inf, False
        linking_cost = self.timeline.cost(repair.solution) - iterate.cost
        is_finished = repair.finish()
        if repair.is_overdrawn:
            # Fade that the windows took shows its cost only once the other hours have made room.
            linking_cost = (
                self.timeline.cost(repair.solution) - iterate.cost if is_finished else np.inf
            )
        return repair, linking_cost, is_finished and (self.may_miss or not repair.is_short)

    def _is_void_with_room(
        self, failed: Iterate, share: float, is_void: Callable[[np.ndarray], bool]
    ) -> bool:
        """If the best sizes keep giving no schedule, offer one with more storage meanwhile."""
        self.failures += 1 + self.searcher.must_stop
        if self.found.solution is not None or self.failures < 2:
            return False
        with self._all_the_time():
            iterate = roomier(self.benders, failed, max(share, self.gap), 2 ** (self.failures - 2))
        if iterate is None:
            return False
        repair, _, is_schedule = self._repaired(iterate)
        if is_schedule and is_void(self.timeline.reduced.restored(repair.solution)):
            return True
        if is_schedule:
            self._offer(repair)
        return False

    @contextmanager
    def _all_the_time(self) -> Iterator[None]:
        """What the search has left over goes to making a plan."""
        self.benders.engine = self.benders.master.engine = self.engine
        yield
        self.benders.engine = self.benders.master.engine = self.searcher

    def _offer(self, repair: Repair) -> None:
        found, timeline = self.found, self.timeline
        if (cost := timeline.cost(repair.solution)) < found.objective:
            found.objective, found.row_prices, found.priced_cost = cost, None, -np.inf
            found.solution = timeline.reduced.restored(repair.solution)
            if not self.may_miss:
                found.hidden_cost = max(exact_cost(timeline.layout, found.solution) - cost, 0.0)
            self._price_plan(found.solution)

    def _price_plan(self, solution: np.ndarray) -> None:
        found, timeline, master = self.found, self.timeline, self.benders.master
        sizes = solution[timeline.reduced.columns[timeline.sizes]]
        with self._all_the_time():
            outcome = master.solve(self._box_at(sizes))
        if outcome.solution is not None and outcome.bound > found.priced_cost:
            found.priced_cost = outcome.bound
            found.row_prices = np.zeros(len(timeline.layout.row_unit))
            found.row_prices[timeline.reduced.rows] = master.row_prices()

    def _box_at(self, sizes: np.ndarray) -> Box:
        lower, upper = self.benders.master.full_box
        lower[self.benders.sizes] = upper[self.benders.sizes] = sizes
        return lower, upper

    def _is_proven(self) -> bool:
        return self._would_prove(max(self.found.bound, self.found.integer_bound))

    def _would_prove(self, bound: float) -> bool:
        found = self.found
        if found.solution is None:
            return False
        # More than its share is for closer curves to mend.
        cost = found.objective + min(
            found.hidden_cost, HULL_SHARE * self.gap * abs(found.objective)
        )
        return relative_gap(cost, bound) <= self.gap or cost - bound <= ROUNDING * self.chain.scale

    def _mend_linking(self, repair: Repair | None) -> None:
        """Price the linking constraints once, as a second try overshoots. Then cut less often."""
        if repair and not self.is_priced:
            self._price_linking(repair)
        else:
            self.is_priced = False
            count = max(1, self.chain.count // _MERGED_BLOCKS)
            longer = Chain(self.timeline, count, self.chain.bands)
            longer.start_from(self.chain)
            self._start(longer, self.restart())

    def _price_linking(self, repair: Repair) -> None:
        self.is_priced = True
        chain, last = self.chain, self.benders.last
        chain.reprice(chain.prices + _TRUST * (repair.prices[chain.linking] - chain.prices))
        self._start(chain, Start(self.guess, self.trust_region, point=last.point if last else None))

    def _start(self, chain: Chain, start: Start) -> None:
        self.chain, self.benders = chain, Benders(chain, self.searcher, self.pool, start, self.more)
        self.trust_region = np.minimum(
            self.trust_region, 0.05 * np.abs(self.guess) + 0.1 * self.trust_region
        )

    def _raise_bound(self, bound: float) -> bool:
        """Whether that proves the plan in hand."""
        self.found.bound = max(self.found.bound, bound)
        return self._is_proven()
