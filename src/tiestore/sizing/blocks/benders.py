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
_FADE_MARGINS = (0.002, 0.004, 0.02, 0.1)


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
    soft_cost: float
    """With each block's misses of its parts priced by the bands. The cuts approach this."""
    margins: np.ndarray
    """Of the yearly rows."""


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
        self.steps = self.first_steps.copy()
        self.point = self._first_point(guess)

    def converge(
        self, box: Box, share: float, on_bound: Callable[[float], None] | None = None
    ) -> tuple[Trial | None, float]:
        """The best trial within ``box`` and a bound there, apart by at most ``share`` of the cost.

        Each size and part moves by at most its own step, which grows while it keeps being used in
        one direction and shrinks when it turns. Unchecked, the master would swing between extremes.
        """
        best: Trial | None = None
        bound, last_move = -np.inf, np.zeros(len(self.steered))
        steps = self.steps = self.first_steps.copy()
        last: Trial | None = None
        for _ in range(_MOST_SWEEPS if self.point is not None else 0):
            assert self.point is not None
            lower, upper = box[0].copy(), box[1].copy()
            here = self.point.clip(lower, upper)[self.steered]
            lower[self.steered] = np.maximum(lower[self.steered], here - steps)
            upper[self.steered] = np.minimum(upper[self.steered], here + steps)
            near = self.master.solve((lower, upper))
            allowance = share * abs(best.cost) + self._noise() if best else 0.0
            if last and near.solution is not None:
                self._widen_bands(last, near.objective, allowance)
            if near.solution is None or (best and best.cost - near.objective <= allowance):
                anywhere = self.master.solve(box)
                bound = max(bound, anywhere.bound)
                if on_bound:
                    on_bound(bound)
                if anywhere.solution is None or (best and best.cost - bound <= allowance):
                    return best, bound
                if near.solution is None or np.array_equal(near.solution[self.steered], here):
                    near = anywhere
                    steps *= 2
                else:
                    near = self.master.solve((lower, upper))
            if near.solution is None or (trial := self.evaluate(near.solution)) is None:
                break
            move = near.solution[self.steered] - here
            steps *= np.where(
                move * last_move < 0, 0.6, np.where(np.abs(move) >= 0.999 * steps, 2.0, 1.0)
            )
            np.maximum(steps, self.first_steps / 50, out=steps)
            last, last_move = trial, np.where(move != 0, move, last_move)
            best = trial if best is None or trial.cost < best.cost else best
            log.debug(
                "Cost %.7g, of which %.3g for misses; nearby at least %.7g; sizes %s %s %s",
                trial.cost,
                trial.penalty,
                near.objective,
                trial.point[self.sizes].round(1),
                (self.chain.bands.last_prices / self.chain.bands.worth).round(2),
                trial.margins.round(),
            )
        else:
            self.engine.noted(
                Outcome(stop=Stop.NUMERICAL, detail="the blocks did not come to agree")
            )
        return best, bound

    def evaluate(self, point: np.ndarray, is_first: bool = False) -> Trial | None:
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
            paid = (piece.block.program.cost * own)[width:].reshape(2, -1).sum(axis=0)
            for_ends += paid[: piece.ends].sum()
            for_parts += paid[piece.ends :].sum()
        self.master.add_cuts(answers, all_of_them=is_first)
        if self.more:
            rows, shared = self.more.at(shared)
            for coefficients, lower in rows:
                self.master.add_row(
                    np.flatnonzero(coefficients), coefficients[coefficients != 0], lower
                )
        solution[timeline.shared] = shared
        margins = bands.margins(solution)
        for_rows = bands.miss_costs(margins)
        cost = chain.offset + chain.cost @ solution + for_ends
        penalty = for_ends + timeline.penalty_paid(solution) + for_rows[~bands.is_fade].sum()
        self.point = self._with_parts_taken(point, solution, margins, is_first)
        return Trial(point, solution, cost + for_rows.sum(), penalty, cost + for_parts, margins)

    def with_room_for_fade(self, trial: Trial) -> Trial | None:
        """At the same sizes, with no more capacity than the blocks' own fade leaves."""
        is_fade = np.tile(self.chain.bands.is_fade, self.chain.count)
        found: Trial | None = trial
        for margin in _FADE_MARGINS:
            if found is None:
                break
            taken = self._parts_of(found.solution)
            # Joining the blocks will add a little.
            wanted = _FADE_MARGINS[0] / 4 * np.abs(taken.sum(axis=0))
            if (found.margins >= wanted - FEASIBLE)[self.chain.bands.is_fade].all():
                break
            lower, upper = self.master.whole_box
            lower[self.steered] = upper[self.steered] = found.point[self.steered]
            fade = self.parts[is_fade]
            lower[fade] = upper[fade] = taken.ravel()[is_fade] * (1 + margin)
            if (point := self.master.solve((lower, upper)).solution) is None:
                break
            found = self.evaluate(point)
        return found

    def _parts_of(self, solution: np.ndarray) -> np.ndarray:
        """By (block, yearly row)."""
        return np.array([each.in_yearly @ solution[each.columns] for each in self.chain.pieces])

    def _with_parts_taken(
        self, point: np.ndarray, solution: np.ndarray, margins: np.ndarray, is_first: bool
    ) -> np.ndarray:
        """Where blocks are not held to their parts, what they took shows where the parts lie."""
        chain, bands = self.chain, self.chain.bands
        is_loose = ~bands.is_held
        if not is_loose.any() and not is_first:
            return point
        parts, rows = self._parts_of(solution), bands.rows
        reached = rows.matrix @ solution
        reached -= (
            rows.matrix[:, chain.timeline.shared_misses] @ solution[chain.timeline.shared_misses]
        )
        # Fade has a column of its own, which the master will make fit.
        change = (reached.clip(rows.row_lower, rows.row_upper) - reached) * ~bands.is_fade
        weights = np.abs(parts) + FEASIBLE
        parts += change * weights / weights.sum(axis=0)
        is_broken = is_loose & ~bands.is_fade & (margins < -FEASIBLE)
        usual = (np.abs(parts) + np.abs(parts).mean(axis=0)) * np.where(bands.is_fade, 0.05, 0.2)
        is_new = np.tile(is_broken | is_first, chain.count)
        for steps in (self.first_steps, self.steps):
            steps[len(self.sizes) :][is_new] = usual.ravel()[is_new] + 1
        if is_broken.any():
            bands.is_held |= is_broken
            chain.reprice(chain.prices)
        point, is_taken = point.copy(), np.tile(is_loose | is_first, chain.count)
        point[self.parts[is_taken]] = parts.ravel()[is_taken]
        return point

    def _widen_bands(self, last: Trial, nearby: float, allowance: float) -> None:
        """Once the cuts know more than the bands' misses cost, only the bands are in the way."""
        chain = self.chain
        chain.bands.last_prices = self.master.yearly_prices()
        if last.soft_cost - nearby <= (last.cost - last.soft_cost) / 4 and chain.bands.widen_fade(
            last.margins, allowance / 4
        ):
            log.debug("Fade is priced at %s", (chain.bands.fade_band / chain.bands.worth).round(2))
            chain.reprice(chain.prices)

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
        lower, upper = self.master.whole_box
        lower[self.sizes] = guess.clip(lower[self.sizes], upper[self.sizes])
        if (point := self.master.any_point((lower, upper))) is None:
            point = self.master.any_point(self.master.whole_box)
        if point is None or self.evaluate(point, is_first=True) is None:
            return None
        return self.point

    def _noise(self) -> float:
        return FEASIBLE * self.chain.scale * self.chain.count
