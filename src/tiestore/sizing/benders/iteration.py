"""Alternate between the master and the blocks until they agree (Benders decomposition)."""

import logging
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from tiestore.sizing.benders.chain import Chain
from tiestore.sizing.benders.master import Box, Master, SharedCuts
from tiestore.sizing.benders.subproblem import SubproblemSolution
from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Outcome, Stop
from tiestore.solve.tolerances import FEASIBLE, ROUNDING

log = logging.getLogger(__name__)

_MOST_SWEEPS = 300
# A block's first solve starts from the basis of the one before it. The runs of blocks that do so
# are cut alike on any number of cores, so the answer is the same too.
_RUN_OF_BLOCKS = 13
# Joining the blocks adds a little fade.
_FADE_MARGIN = 0.002
_MOST_POLISHES = 5
# If this share of the blocks would rather pay than meet their parts, the price is too low.
_MOSTLY = 0.8


@dataclass(frozen=True)
class Iterate:
    point: np.ndarray
    solution: np.ndarray
    """The blocks' answers side by side. They may disagree where they meet."""
    cost: float
    penalty: float
    """The part of the cost that pays for misses at the full penalty."""
    soft_cost: float
    """With each block's misses of its parts priced by the bands. The cuts approach this."""
    taken: np.ndarray
    """What each block adds to each yearly row."""
    needed: np.ndarray
    """By how much each yearly row must rise to be kept."""


@dataclass(frozen=True)
class Start:
    sizes: np.ndarray
    trust_region: np.ndarray
    """How far each size may move at first."""
    prices: np.ndarray | None = None
    """A guess at those of the yearly rows."""
    totals: np.ndarray | None = None
    """A guess at what the blocks add to each."""
    point: np.ndarray | None = None
    """A whole point of the same chain, in place of the guesses."""


class Benders:
    def __init__(
        self,
        chain: Chain,
        engine: Engine,
        pool: Executor,
        start: Start,
        more: SharedCuts | None,
    ) -> None:
        self.chain, self.engine, self.pool, self.more = chain, engine, pool, more
        self.master = Master(chain, engine, more)
        self.sizes = np.searchsorted(chain.timeline.shared, chain.timeline.sizes)
        self.parts = np.arange(len(chain.held), chain.width)
        self.steered = np.r_[self.sizes, self.parts]
        point = self._any_point(start) if start.point is None else start.point
        self.last = None if point is None else self.evaluate(point, is_first=True)
        usual = np.abs(self._centre()[len(self.sizes) :]).reshape(chain.count, -1)
        usual = (usual + usual.mean(axis=0)) * np.where(chain.bands.is_fade, 0.05, 0.1) + 1
        self.first_trust_region = np.r_[start.trust_region, usual.ravel()]

    def converge(
        self,
        box: Box,
        share: float,
        bound: float = -np.inf,
        is_enough: Callable[[float], bool] = lambda _: False,
    ) -> Iterate | None:
        """The best iterate within ``box``, at most ``share`` of its cost above a bound there.

        ``bound`` is one that is known already. ``is_enough`` sees each, and may end the search.

        Each size and part has its own trust region, which grows while it is used in one direction
        and shrinks when it turns. Unchecked, the master would swing between extremes.
        """
        best: Iterate | None = None
        trust_region, last_move = self.first_trust_region.copy(), np.zeros(len(self.steered))
        for _ in range(_MOST_SWEEPS):
            if self.last is None:
                break
            allowance = share * abs(best.cost) + self._noise() if best else 0.0
            anywhere = self.master.solve(box)
            bound = max(bound, anywhere.bound)
            is_done = is_enough(bound) or (best and best.cost - bound <= allowance)
            # With few cuts the master may be unbounded, which a limited step never is.
            if anywhere.infeasible or (best and is_done):
                break
            lower, upper = box[0].copy(), box[1].copy()
            here = self._centre().clip(lower[self.steered], upper[self.steered])
            lower[self.steered] = np.maximum(lower[self.steered], here - trust_region)
            upper[self.steered] = np.minimum(upper[self.steered], here + trust_region)
            near = self.master.to_try((lower, upper))
            if near.solution is None or np.array_equal(near.solution, self.last.point):
                near, trust_region = self.master.to_try(box), trust_region * 2
            if (
                best
                and near.solution is not None
                and self._widens_bands(self.last, near.objective, allowance)
            ):
                # Its misses were priced too low.
                best = None if best.needed.any() else best
            if near.infeasible:
                is_enough(np.inf)
            if near.solution is None or (iterate := self.evaluate(near.solution)) is None:
                break
            move = near.solution[self.steered] - here
            trust_region *= np.where(
                move * last_move < 0, 0.6, np.where(np.abs(move) >= 0.999 * trust_region, 2.0, 1.0)
            )
            trust_region = np.maximum(trust_region, self.first_trust_region / 50)
            self.last, last_move = iterate, np.where(move != 0, move, last_move)
            best = iterate if best is None or iterate.cost < best.cost else best
            log.debug("Tried sizes that cost %.7g", iterate.cost)
        else:
            self.engine.noted(
                Outcome(stop=Stop.NUMERICAL, detail="the blocks did not come to agree")
            )
        return best

    def evaluate(self, point: np.ndarray, is_first: bool = False) -> Iterate | None:
        chain, timeline, bands = self.chain, self.chain.timeline, self.chain.bands
        ends = [*range(0, chain.count, _RUN_OF_BLOCKS), chain.count]
        runs = self.pool.map(lambda run: self._solve_run(point, *run), pairwise(ends))
        answers = [answer for run in runs for answer in run]
        solution, shared = np.zeros(len(timeline.hour)), point[: len(timeline.shared)]
        for_ends = for_parts = 0.0
        for piece, answer in zip(chain.pieces, answers, strict=True):
            if (own := self.engine.noted(answer.outcome).solution) is None:
                return None
            width = len(piece.columns)
            solution[piece.columns] = own[:width]
            paid = (piece.subproblem.program.cost * own)[width:].reshape(2, -1).sum(axis=0)
            for_ends += paid[: piece.ends].sum()
            for_parts += paid[piece.ends :].sum()
        self.master.add_cuts(answers, all_of_them=is_first)
        solution[timeline.shared] = shared
        if self.more:
            self.more.mend(solution)
        needed = bands.changes_needed(solution)
        if bands.widen(needed * bands.is_unpriced(needed)):
            chain.reprice(chain.prices)
        for_rows, penalty = bands.miss_costs(needed)
        cost = chain.offset + chain.cost @ solution + for_ends
        penalty += for_ends + timeline.penalty_paid(solution)
        taken = np.array([each.in_yearly @ solution[each.columns] for each in chain.pieces])
        return Iterate(point, solution, cost + for_rows, penalty, cost + for_parts, taken, needed)

    def polished(self, iterate: Iterate, share: float) -> Iterate:
        """At the same integer sizes, with more asked of the blocks until the yearly rows hold."""
        chain, bands = self.chain, self.chain.bands
        is_exact = bands.rows.row_lower == bands.rows.row_upper
        for attempt in range(_MOST_POLISHES):
            margin = _FADE_MARGIN * iterate.taken * bands.is_fade * (not bands.is_held)
            is_tight = bands.rows.matrix @ iterate.solution < -0.4 * margin.sum(axis=0) - FEASIBLE
            if not (iterate.needed.any() or (is_tight & bands.is_fade).any()):
                break
            needed = iterate.needed * ~bands.is_fade
            if bands.widen(needed * (attempt > 0)):
                chain.reprice(chain.prices)
            parts = _spread(iterate.taken, needed * np.where(is_exact, 1, 1.5))
            parts += margin * (1 + attempt)
            lower, upper = self.master.full_box
            lower[self.parts] = upper[self.parts] = parts.ravel()
            point = self.master.nearest(iterate.point, (lower, upper))
            if point is None:
                break
            # Offered the margin, the blocks would use it up.
            point[self.parts] -= (margin * (1 + attempt)).ravel()
            if (again := self.evaluate(point)) is None:
                break
            if again.penalty > iterate.penalty + ROUNDING * abs(iterate.cost):
                # The load needed what was taken away, so the other sizes must make up for it.
                integer = self.master.plain.integer
                lower[integer] = upper[integer] = point[integer]
                again = self.converge((lower, upper), share) or again
                if again.penalty > iterate.penalty + share * abs(iterate.cost):
                    break
            iterate = again
        return iterate

    def expect(self, sizes: np.ndarray) -> None:
        """Before a jump to these sizes: fade grows with the storage."""
        timeline, is_fade = self.chain.timeline, self.chain.bands.is_fade
        is_module = np.isin(timeline.sizes, timeline.of("modules"))
        if self.last and (before := self.last.point[self.sizes][is_module].sum()) > 0:
            growth = np.where(is_fade, sizes[is_module].sum() / before, 1)
            self.last = replace(self.last, taken=self.last.taken * growth)

    def _centre(self) -> np.ndarray:
        """Of the next step: the last sizes, and the parts that were taken, made to add up."""
        if self.last is None:
            return np.zeros(len(self.steered))
        # Fade has a column of its own, which the master will make fit.
        parts = _spread(self.last.taken, self.last.needed * ~self.chain.bands.is_fade)
        return np.r_[self.last.point[self.sizes], parts.ravel()]

    def _widens_bands(self, last: Iterate, nearby: float, allowance: float) -> bool:
        """Where a row's miss matters, and more cuts would not mend it."""
        chain, bands = self.chain, self.chain.bands
        bands.last_prices = self.master.yearly_prices()
        needed = bands.wishes(last.solution)
        costs = np.abs(needed) * bands.dearest()
        asked = last.point[self.parts].reshape(last.taken.shape)
        missing = ((asked - last.taken) * np.sign(needed) > FEASIBLE).mean(axis=0)
        is_settled = last.soft_cost - nearby <= costs / 4
        is_due = (costs > allowance / 4) & (is_settled | ((missing >= _MOSTLY) & ~bands.is_fade))
        if is_wider := bands.widen(needed * is_due):
            chain.reprice(chain.prices)
        return is_wider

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
            parts = np.tile(start.totals / self.chain.count, self.chain.count)
            fade = np.tile(self.chain.bands.is_fade, self.chain.count)
            faded = upper.copy()
            faded[self.parts[fade]] = parts[fade].clip(
                lower[self.parts[fade]], upper[self.parts[fade]]
            )
            if (point := self.master.any_point((lower, faded))) is not None:
                point[self.parts] = parts
        for box in ((lower, upper), self.master.full_box):
            point = self.master.any_point(box) if point is None else point
        return point

    def _noise(self) -> float:
        return FEASIBLE * self.chain.scale * self.chain.count


def _spread(parts: np.ndarray, change: np.ndarray) -> np.ndarray:
    weights = np.abs(parts) + FEASIBLE
    return parts + change * weights / weights.sum(axis=0)
