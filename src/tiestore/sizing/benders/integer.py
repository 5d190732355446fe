"""Integer sizes: try those that the cuts favour, until they leave none that could be better."""

from dataclasses import dataclass, replace

import numpy as np

from tiestore.sizing.benders import tuning
from tiestore.sizing.benders.iterate import Iterate
from tiestore.sizing.benders.iteration import Benders
from tiestore.sizing.benders.master import Master
from tiestore.sizing.benders.tolerances import Tolerances
from tiestore.sizing.benders.trust_region import Box
from tiestore.solve.backends.outcome import Outcome
from tiestore.solve.tolerances import BLOCK_SHARE, INTEGRALITY


@dataclass(frozen=True)
class Choice:
    iterate: Iterate
    bound: float = -np.inf
    """For all integer sizes."""
    others_bound: float = -np.inf
    """For all but these."""


def nearest_integer(benders: Benders, box: Box, relaxed: Iterate, allowance: float) -> Box | None:
    """Far from the relaxed sizes the cuts know little, so each is only rounded up or down."""
    integer, lower, upper = benders.master.plain.integer, box[0].copy(), box[1].copy()
    lower[integer] = np.floor(relaxed.point[integer] + INTEGRALITY)
    upper[integer] = np.ceil(relaxed.point[integer] - INTEGRALITY)
    for within in ((lower, upper), box):
        if (point := branch_and_bound(benders.master, within, allowance).solution) is not None:
            return fixed(benders.master, box, point)
    return None


def best_integer(benders: Benders, box: Box, relaxed: Iterate, wanted: Tolerances) -> Choice | None:
    """Each trial converges only as far as the gap that is still open calls for."""
    master, best = benders.master, None
    floor = wanted.of_blocks(relaxed.solution, relaxed.cost)
    allowance = wanted.of_relaxed_sizes(relaxed.solution, relaxed.cost)
    trial, choice, tried = nearest_integer(benders, box, relaxed, floor / 2), None, set()
    for _ in range(tuning.MOST_TRIALS):
        if trial is None or (key := (trial[0][master.plain.integer].tobytes(), allowance)) in tried:
            break
        tried.add(key)
        to_beat = best.cost - floor if best else np.inf
        iterate = benders.converge(trial, lambda *_, most=allowance: most, to_beat.__le__)
        if (best := iterate if iterate and iterate.cost < to_beat + floor else best) is None:
            break
        choice, rival = _judged(master, box, best, floor / 2)
        in_gap = 2 * BLOCK_SHARE * wanted.of_schedule(best.solution, best.cost)
        in_sizes = wanted.of_sizes(best.solution, best.cost)
        if benders.engine.must_stop or (
            best.cost - choice.bound <= wanted.precision * in_gap
            and best.cost - choice.others_bound <= wanted.precision * in_sizes
        ):
            break
        allowance = max(floor, min(allowance, (best.cost - choice.bound) / 3))
        trial = None if rival is None else fixed(master, box, rival)
    return choice


def _judged(
    master: Master, box: Box, best: Iterate, allowance: float
) -> tuple[Choice, np.ndarray | None]:
    """With the point that the cuts favour."""
    own = master.solve(fixed(master, box, best.point))
    is_alone = not master.chain.timeline.has_continuous_choice(best.solution, box)
    others = branch_and_bound(master, box, allowance, best.point if is_alone else None)
    favoured = own if own.objective < others.objective else others
    return Choice(best, min(own.bound, others.bound), others.bound), favoured.solution


def fixed(master: Master, box: Box, point: np.ndarray) -> Box:
    integer, lower, upper = master.plain.integer, box[0].copy(), box[1].copy()
    lower[integer] = upper[integer] = point[integer].round() + 0.0
    return lower, upper


def branch_and_bound(
    master: Master, box: Box, allowance: float, without: np.ndarray | None = None
) -> Outcome:
    """On the few integer sizes, nearest side first. It leaves out the sizes of ``without``."""
    integer = np.flatnonzero(master.plain.integer)
    best, bound, stack = Outcome(), np.inf, [(-np.inf, box)]
    for _ in range(tuning.MOST_NODES):
        if not stack:
            break
        known, node = stack.pop()
        outcome = (
            Outcome(bound=known) if known >= best.objective - allowance else master.solve(node)
        )
        if outcome.solution is None or outcome.bound >= best.objective - allowance:
            bound = min(bound, max(known, outcome.bound))
            continue
        sizes = outcome.solution[integer]
        if (is_apart := np.abs(sizes - sizes.round()) > INTEGRALITY).any():
            # The dearest size matters most.
            column = integer[np.argmax(is_apart * (1 + np.abs(master.plain.cost[integer])))]
            value = outcome.solution[column]
            ranges = [(-np.inf, np.floor(value)), (np.ceil(value), np.inf)]
            ranges = ranges if value % 1 >= 0.5 else ranges[::-1]
        elif without is None or (sizes.round() != without[integer].round()).any():
            best = outcome
            continue
        elif len(still_free := integer[(node[0] < node[1])[integer]]):
            column, value = still_free[0], outcome.solution[still_free[0]].round()
            ranges = [(value, value), (-np.inf, value - 1), (value + 1, np.inf)]
        else:
            continue
        stack += [(outcome.bound, each) for each in _narrowed(node, column, ranges)]
    return replace(best, bound=min([bound, best.objective, *(known for known, _ in stack)]))


def _narrowed(box: Box, column: int, ranges: list[tuple[float, float]]) -> list[Box]:
    boxes = []
    for least, most in ranges:
        lower, upper = box[0].copy(), box[1].copy()
        lower[column], upper[column] = max(lower[column], least), min(upper[column], most)
        boxes += [(lower, upper)] * bool(lower[column] <= upper[column])
    return boxes
