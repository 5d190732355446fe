"""Alternate between the master and the blocks until they agree (Benders decomposition)."""

import logging
from collections.abc import Callable
from concurrent.futures import Executor
from copy import copy
from itertools import pairwise
from typing import Self

import numpy as np

from tiestore.model.obligations import wanted_mw
from tiestore.sizing.benders import tuning
from tiestore.sizing.benders.chain import Chain
from tiestore.sizing.benders.iterate import Iterate, Start
from tiestore.sizing.benders.master import Master, SharedCuts
from tiestore.sizing.benders.one_way import Directions
from tiestore.sizing.benders.subproblem import SubproblemSolution
from tiestore.sizing.benders.trust_region import Box, TrustRegion
from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Outcome, Stop
from tiestore.solve.tolerances import FEASIBLE

log = logging.getLogger(__name__)

Allowance = Callable[[np.ndarray, float], float]
"""By how much a solution of this cost may lie above a bound."""


class Benders:
    def __init__(
        self, chain: Chain, engine: Engine, pool: Executor, more: SharedCuts | None
    ) -> None:
        self.chain, self.pool, self.more = chain, pool, more
        self.master, timeline = Master(chain, engine, more), chain.timeline
        self.sizes = np.searchsorted(timeline.shared, timeline.sizes)
        self.parts = np.arange(len(chain.held), chain.width).reshape(chain.count, -1)
        self.directions = Directions(timeline)
        self.last: Iterate | None = None
        self._fade_per_mwh = np.zeros((chain.count, timeline.is_fade.sum()))

    @property
    def engine(self) -> Engine:
        return self.master.engine

    def begin(self, start: Start) -> None:
        point = self._any_point(start)
        if point is None or self.evaluate(point) is None:
            return
        chain, shared = self.chain, len(self.chain.timeline.shared)
        usual = np.abs(self._centre()[self.parts])
        usual += chain.mean(usual)
        share = np.where(chain.bands.is_fade, tuning.FIRST_FADE_RADIUS, tuning.FIRST_PART_RADIUS)
        larger = point[:shared].copy()
        larger[self.sizes] += start.trust_region
        layout = chain.timeline.layout
        due_mwh = [24 * wanted_mw(layout.model.days, it).mean() for it in layout.model.promises]
        by_stage = np.split(chain.timeline.installed_mwh @ larger, len(chain.timeline.stages))
        energy = np.array([np.r_[each, due_mwh] for each in by_stage]) / layout.unit_mw
        self.trust_region = TrustRegion(
            np.r_[self.sizes, np.arange(shared, chain.width)],
            np.r_[
                start.trust_region,
                tuning.FIRST_STATE_RADIUS * energy[chain.state_stages, chain.state_owners] + 1,
                (usual * share + 1).ravel(),
            ],
        )

    def copied(self) -> Self:
        """On the same chain, with a master of its own."""
        twin = copy(self)
        twin.master, twin.trust_region = self.master.copied(), copy(self.trust_region)
        return twin

    def converge(
        self,
        box: Box,
        allowance: Allowance,
        is_enough: Callable[[float], bool] = lambda _: False,
        is_local: bool = False,
        reprices: Callable[[Iterate], bool] = lambda _: False,
    ) -> Iterate | None:
        """The best iterate within ``box``, at most the allowance above a bound there.

        ``is_enough`` sees each bound, and may end the search. One that ``is_local`` ends as soon
        as the next step promises no more than the allowance. ``reprices`` may change the chain's
        prices before each step, and says if it did.
        """
        best, gaps = self.last if self._is_usable(box) else None, []
        for _ in range(tuning.MOST_SWEEPS):
            if self.last is None:
                return best
            best = None if reprices(self.last) else best
            allowed = allowance(best.solution, best.cost) + self.noise if best else 0.0
            # With few cuts the master may be unbounded, which a limited step never is.
            anywhere = self.master.solve(box)
            is_done = is_enough(anywhere.bound)
            if anywhere.infeasible or (
                best and (is_done or self._doubt(best, anywhere.bound) <= allowed)
            ):
                return best
            gaps += [self._doubt(best, anywhere.bound)] if best else []
            if self._has_stalled(gaps, tuning.PATIENCE) and self.opens_bands():
                best, gaps = None, []
            elif best and self._has_stalled(gaps, tuning.LAST_PATIENCE):
                return best
            near = self._step(box)
            if near.solution is None:
                if near.infeasible:
                    is_enough(np.inf)
                return best
            if best and is_local and self._doubt(best, near.objective) <= allowed:
                return best
            if self._moves_bands(near.objective, allowed if best else np.inf) and best:
                # Its misses were priced too low.
                best = None if (best.needed * ~self.chain.bands.is_sharp).any() else best
            if (iterate := self.evaluate(near.solution)) is None:
                return best
            best = iterate if best is None or iterate.cost < best.cost else best
        self.engine.noted(Outcome(stop=Stop.NUMERICAL, detail="the blocks did not come to agree"))
        return best

    def evaluate(self, point: np.ndarray) -> Iterate | None:
        chain, timeline, bands = self.chain, self.chain.timeline, self.chain.bands
        if (swept := self._sweep(point)) is None:
            return None
        answers, solution = swept
        self.master.add_cuts(answers)
        for_ends = for_parts = 0.0
        for piece, answer in zip(chain.pieces, answers, strict=True):
            own, width = answer.outcome.solution, len(piece.columns)
            assert own is not None
            paid = (piece.subproblem.program.cost[width:] * own[width:]).reshape(2, -1).sum(axis=0)
            for_ends += paid[: piece.ends].sum()
            for_parts += paid[piece.ends :].sum()
        if self.more:
            self.more.mend(solution)
        needed = bands.changes_needed(solution)
        if bands.widen(needed * bands.is_unpriced(needed)):
            chain.take_up_bands()
        for_rows, penalty = bands.miss_costs(solution)
        cost = timeline.reduced.offset + chain.offset + chain.cost @ solution + for_ends
        penalty += for_ends + timeline.penalty_paid(solution)
        taken = np.array([each.in_yearly @ solution[each.columns] for each in chain.pieces])
        mwh = self._ageing_mwh(point)
        self._fade_per_mwh = np.where(
            mwh > 0, taken[:, bands.is_fade] / np.where(mwh > 0, mwh, 1), self._fade_per_mwh
        )
        self.last = Iterate(
            point, solution, cost + for_rows, penalty, cost + for_parts, taken, needed
        )
        log.debug("Tried sizes that cost %.7g", self.last.cost)
        return self.last

    def one_way(self, iterate: Iterate, by_turns: bool) -> Iterate | None:
        """At the same point, with one way closed for good wherever the blocks use both."""
        solution = iterate.solution
        while self.directions.burns(solution):
            self.chain.close(*self.directions.to_close(solution, by_turns))
            if (swept := self._sweep(iterate.point)) is None:
                return None
            solution = swept[1]
        return self.evaluate(iterate.point)

    def opens_bands(self) -> bool:
        if was_sharp := self.chain.bands.open():
            log.debug("Giving each block a part of the fade")
            self.chain.take_up_bands()
            self.again()
        return was_sharp

    def try_once(self, point: np.ndarray, fade_prices: np.ndarray) -> Iterate | None:
        """For its cuts alone, which hold at any point and price."""
        bands = self.chain.bands
        bands.low[bands.is_sharp] = bands.high[bands.is_sharp] = fade_prices
        self.chain.take_up_bands()
        if self.more:
            self.more.accepts(point[: len(self.chain.timeline.shared)], True)
        return self.evaluate(point)

    def again(self) -> None:
        """After the chain's costs or bounds have changed."""
        if self.last:
            self.evaluate(self.last.point)

    def as_solution(self, point: np.ndarray) -> np.ndarray:
        timeline = self.chain.timeline
        solution = np.zeros(len(timeline.hour))
        solution[timeline.shared] = point[: len(timeline.shared)]
        return solution

    def _doubt(self, iterate: Iterate, bound: float) -> float:
        """Its cost over the bound. A miss counts even under it, as its price may be too low."""
        bands = self.chain.bands
        return max(
            iterate.cost - bound, (bands.dearest() * ~bands.is_sharp) @ np.abs(iterate.needed)
        )

    def _has_stalled(self, gaps: list[float], patience: int) -> bool:
        """Each further store takes a sweep more to learn about."""
        patience += len(self.chain.timeline.layout.model.stores)
        return len(gaps) > patience and tuning.STALLED * gaps[-1 - patience] < gaps[-1] < np.inf

    def _is_usable(self, box: Box) -> bool:
        """Whether the last iterate lies in the box. Shared cuts may have changed their mind."""
        if self.last is None or self.more:
            return False
        point = self.last.point
        return bool((np.abs(point - point.clip(*box)) <= FEASIBLE).all())

    def _step(self, box: Box) -> Outcome:
        """The master's best point near the last one."""
        assert self.last
        master, region, centre = self.master, self.trust_region, self._centre()
        lower, upper = region.around(centre, box)
        # Fade grows with the storage, so its parts get room to follow the sizes.
        fade = self.parts[:, self.chain.bands.is_fade]
        reach = np.zeros(len(centre))
        reach[self.sizes] = (upper[self.sizes] - lower[self.sizes]) / 2
        more = np.abs(self._fade_per_mwh) * self._ageing_mwh(reach)
        lower[fade] = np.maximum(lower[fade] - more, box[0][fade])
        upper[fade] = np.minimum(upper[fade] + more, box[1][fade])
        near = master.to_try((lower, upper))
        if near.solution is None or np.array_equal(near.solution, self.last.point):
            region.widen()
            near = master.to_try(box)
        if near.solution is None:
            return near
        self.chain.bands.last_prices, point = master.yearly_prices(), near.solution
        if self.chain.bands.is_sharp.any():
            centre[fade] = self._fade_per_mwh * self._ageing_mwh(point)
            point = self._with_expected_fade(point, centre, box)
        region.moved(centre, point, box)
        return Outcome(point, near.objective)

    def _with_expected_fade(self, point: np.ndarray, centre: np.ndarray, box: Box) -> np.ndarray:
        """At the same sizes. The master is nearly indifferent to fade, but the blocks are not."""
        master, bands = self.master, self.chain.bands
        lower, upper = self.trust_region.around(centre, box)
        lower[self.sizes] = upper[self.sizes] = point[self.sizes]
        states = np.arange(len(self.chain.timeline.shared), len(self.chain.held))
        upper[states] = np.maximum(upper, point)[states]
        lowest = np.minimum(lower, point)[states]
        lower[states] = np.where(self.chain.is_standing, lowest, lowest * tuning.SHRINKAGE)
        free = master.to_try((lower, upper))
        if free.solution is None:
            return point
        bands.last_prices, fade = master.yearly_prices(), self.parts[:, bands.is_fade]
        lower[fade] = upper[fade] = centre[fade].clip(box[0][fade], box[1][fade])
        pinned = master.to_try((lower, upper))
        apart = np.abs((free.solution - centre)[fade].sum(axis=0)) @ bands.dearest()[bands.is_fade]
        if (
            pinned.solution is None
            or pinned.objective - free.objective > tuning.FADE_PIN * apart + self.noise
        ):
            return free.solution
        bands.last_prices = master.yearly_prices()
        return pinned.solution

    def _centre(self) -> np.ndarray:
        """Of the next step: the last point, with the parts that were taken, made to add up."""
        assert self.last
        centre = self.last.point.copy()
        # Fade has a column of its own, which the master will make fit.
        centre[self.parts] = self.chain.spread(
            self.last.taken, self.last.needed * ~self.chain.bands.is_fade
        )
        return centre

    def _ageing_mwh(self, point: np.ndarray) -> np.ndarray:
        timeline = self.chain.timeline
        return timeline.installed_mwh[timeline.ages] @ point[: len(timeline.shared)]

    def _moves_bands(self, nearby: float, allowance: float) -> bool:
        """Widen those whose row's miss matters, where more cuts would not mend it."""
        assert self.last
        last, bands = self.last, self.chain.bands
        needed = bands.wishes(last.solution) * ~bands.is_sharp
        costs = np.abs(needed) * bands.dearest()
        missing = self.chain.mean(
            (last.point[self.parts] - last.taken) * np.sign(needed) > FEASIBLE
        )
        is_settled = last.soft_cost - nearby <= costs / 4
        is_due = (costs > allowance / 4) & (
            is_settled | ((missing >= tuning.MOSTLY) & ~bands.is_fade)
        )
        is_installed = bands.is_fade.copy()
        is_installed[bands.is_fade] = self._ageing_mwh(last.point) > 0
        is_wider = bands.widen(needed * is_due)
        if bands.follow(is_installed) or is_wider:
            self.chain.take_up_bands()
        return is_wider

    def _sweep(self, point: np.ndarray) -> tuple[list[SubproblemSolution], np.ndarray] | None:
        """Each block's answer, and all of them as one solution."""
        chain, solution = self.chain, self.as_solution(point)
        ends = [*range(0, chain.count, tuning.RUN_OF_BLOCKS), chain.count]
        runs = self.pool.map(lambda run: self._solve_run(point, *run), pairwise(ends))
        answers = [answer for run in runs for answer in run]
        for piece, answer in zip(chain.pieces, answers, strict=True):
            if (own := self.engine.noted(answer.outcome).solution) is None:
                return None
            solution[piece.columns] = own[: len(piece.columns)]
        return answers, solution

    def _solve_run(self, point: np.ndarray, first: int, last: int) -> list[SubproblemSolution]:
        answers, before = [], None
        for piece in self.chain.pieces[first:last]:
            subproblem = piece.subproblem
            if (
                before
                and not subproblem.basis
                and subproblem.program.matrix.shape == before.program.matrix.shape
            ):
                subproblem.basis = before.basis
            answers.append(subproblem.solve(point[subproblem.inputs], self.engine.seconds_left))
            before = subproblem if subproblem.basis else before
        return answers

    def _any_point(self, start: Start) -> np.ndarray | None:
        (lower, upper), point = self.master.full_box, None
        lower[self.sizes] = start.sizes.clip(lower[self.sizes], upper[self.sizes])
        if start.totals is not None:
            parts = start.totals / self.chain.has_part.sum(axis=0) * self.chain.has_part
            fade, faded = self.parts[:, self.chain.bands.is_fade], upper.copy()
            faded[fade] = parts[:, self.chain.bands.is_fade].clip(lower[fade], upper[fade])
            if (point := self.master.any_point((lower, faded))) is not None:
                point[self.parts] = parts
        for box in ((lower, upper), self.master.full_box):
            point = self.master.any_point(box) if point is None else point
        return point

    @property
    def noise(self) -> float:
        return FEASIBLE * self.chain.scale * self.chain.count
