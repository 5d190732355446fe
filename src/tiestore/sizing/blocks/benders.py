"""Alternate between the master and the blocks until they agree (Benders decomposition)."""

import logging
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol

import numpy as np

from tiestore.sizing.blocks.block import Answer
from tiestore.sizing.blocks.chain import Chain
from tiestore.sizing.blocks.master import Box, Master
from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Outcome, Stop
from tiestore.solve.tolerances import FEASIBLE

log = logging.getLogger(__name__)

_MOST_SWEEPS = 300
# A block's first solve starts from the basis of the one before it. The runs of blocks that do so
# are cut alike on any number of cores, so the answer is the same too.
_RUN_OF_BLOCKS = 13


class SharedCuts(Protocol):
    """Rows on the shared columns alone, which are found only as the sizes become known."""

    def at(self, shared: np.ndarray) -> tuple[list[tuple[np.ndarray, float]], np.ndarray]:
        """The rows (coefficients ≥ limit) that ``shared`` breaks, and its nearest mended self."""


@dataclass(frozen=True)
class Trial:
    point: np.ndarray
    solution: np.ndarray
    """The blocks' answers side by side. They may disagree where they meet."""
    cost: float
    penalty: float
    """The part of the cost that pays for misses."""


class Benders:
    def __init__(
        self,
        chain: Chain,
        engine: Engine,
        pool: Executor,
        guess: np.ndarray,
        steps: np.ndarray,
        more: SharedCuts | None,
    ) -> None:
        """``guess`` and ``steps`` are for the timeline's sizes: where to start, and how boldly."""
        self.chain, self.engine, self.pool, self.more = chain, engine, pool, more
        self.master = Master(chain, engine)
        self.sizes = np.searchsorted(chain.timeline.shared, chain.timeline.sizes)
        self.parts = np.arange(len(chain.held), chain.width)
        self.steered = np.r_[self.sizes, self.parts]
        self.first_steps = np.r_[steps, np.ones(len(self.parts))]
        self.point = self._first_point(guess)

    def converge(
        self, box: Box, share: float, on_bound: Callable[[float], None] | None = None
    ) -> tuple[Trial | None, float]:
        """The best trial within ``box`` and a bound there, apart by at most ``share`` of the cost.

        Each size and part moves by at most its own step, which grows while it keeps being used in
        one direction and shrinks when it turns. Unchecked, the master would swing between extremes.
        """
        best: Trial | None = None
        bound, steps, last_move = -np.inf, self.first_steps.copy(), np.zeros(len(self.steered))
        for _ in range(_MOST_SWEEPS if self.point is not None else 0):
            assert self.point is not None
            lower, upper = box[0].copy(), box[1].copy()
            here = self.point.clip(lower, upper)[self.steered]
            lower[self.steered] = np.maximum(lower[self.steered], here - steps)
            upper[self.steered] = np.minimum(upper[self.steered], here + steps)
            near = self.master.solve((lower, upper))
            allowance = share * abs(best.cost) + self._noise() if best else 0.0
            if near.solution is None or (best and best.cost - near.objective <= allowance):
                anywhere = self.master.solve(box)
                bound = max(bound, anywhere.bound)
                if on_bound:
                    on_bound(bound)
                if anywhere.solution is None or (best and best.cost - bound <= allowance):
                    return best, bound
                if near.solution is None or np.array_equal(near.solution[self.steered], here):
                    near, steps = anywhere, steps * 2
                else:
                    near = self.master.solve((lower, upper))
            if near.solution is None or (trial := self.evaluate(near.solution)) is None:
                break
            move = near.solution[self.steered] - here
            steps *= np.where(
                move * last_move < 0, 0.6, np.where(np.abs(move) >= 0.999 * steps, 2.0, 1.0)
            )
            steps, last_move = (
                np.maximum(steps, self.first_steps / 50),
                np.where(move != 0, move, last_move),
            )
            best = trial if best is None or trial.cost < best.cost else best
            log.debug(
                "Cost %.7g, of which %.3g for misses; nearby at least %.7g; sizes %s",
                trial.cost,
                trial.penalty,
                near.objective,
                trial.point[self.sizes].round(1),
            )
        else:
            self.engine.noted(
                Outcome(stop=Stop.NUMERICAL, detail="the blocks did not come to agree")
            )
        return best, bound

    def evaluate(self, point: np.ndarray, is_first: bool = False) -> Trial | None:
        chain, timeline = self.chain, self.chain.timeline
        ends = [*range(0, chain.count, _RUN_OF_BLOCKS), chain.count]
        runs = self.pool.map(lambda run: self._solve_run(point, *run), pairwise(ends))
        answers = [answer for run in runs for answer in run]
        solution, shared = np.zeros(len(timeline.hour)), point[: len(timeline.shared)]
        cost, penalty = chain.offset, 0.0
        for piece, answer in zip(chain.pieces, answers, strict=True):
            if (own := self.engine.noted(answer.outcome).solution) is None:
                return None
            solution[piece.columns] = own[: len(piece.columns)]
            penalty += (
                timeline.penalty * piece.penalties @ own[len(piece.columns) :] * (not is_first)
            )
            cost += answer.outcome.objective
        self.master.add_cuts(answers, all_of_them=is_first)
        if self.more:
            rows, shared = self.more.at(shared)
            for coefficients, lower in rows:
                self.master.add_row(
                    np.flatnonzero(coefficients), coefficients[coefficients != 0], lower
                )
        self.point, solution[timeline.shared] = point, shared
        cost += self.master.plain.cost[: len(shared)] @ shared
        return Trial(point, solution, cost, penalty + timeline.penalty_paid(solution))

    def _solve_run(self, point: np.ndarray, first: int, last: int) -> list[Answer]:
        answers, before = [], None
        for piece in self.chain.pieces[first:last]:
            block = piece.block
            if (
                before
                and not block.basis
                and block.program.matrix.shape == before.program.matrix.shape
            ):
                block.basis = before.basis
            answers.append(block.solve(point[block.inputs], self.engine.seconds_left))
            before = block if block.basis else before
        return answers

    def _first_point(self, guess: np.ndarray) -> np.ndarray | None:
        """Blocks first do as they like with the yearly rows, which shows where their parts lie."""
        chain, (lower, upper) = self.chain, self.master.whole_box
        lower[self.sizes] = guess.clip(lower[self.sizes], upper[self.sizes])
        if (point := self.master.any_point((lower, upper))) is None:
            point = self.master.any_point(self.master.whole_box)
        chain.reprice(chain.prices, holds_parts=False)
        trial = None if point is None else self.evaluate(point, is_first=True)
        if trial is None or point is None or not len(self.parts):
            return trial.point if trial else None
        chain.reprice(chain.prices)
        program, yearly = chain.timeline.program, chain.timeline.yearly
        parts = np.array([each.in_yearly @ trial.solution[each.columns] for each in chain.pieces])
        is_miss = np.isin(np.arange(len(trial.solution)), chain.timeline.shared_misses)
        reached = program.matrix[yearly] @ (trial.solution * ~is_miss)
        change = reached.clip(program.row_lower[yearly], program.row_upper[yearly]) - reached
        # Fade has a column of its own, which the master will make fit.
        change *= ~chain.timeline.is_fade
        weights = np.abs(parts) + FEASIBLE
        point[self.parts] = (parts + change * weights / weights.sum(axis=0)).ravel()
        usual = np.abs(point[self.parts].reshape(parts.shape))
        self.first_steps[len(self.sizes) :] = (0.2 * usual + 0.2 * usual.mean(axis=0) + 1).ravel()
        return point

    def _noise(self) -> float:
        return FEASIBLE * self.chain.scale * self.chain.count
