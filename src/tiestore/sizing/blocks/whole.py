"""Whole sizes: try those that the cuts favour, until they leave none that could be better."""

from collections.abc import Callable

import numpy as np

from tiestore.sizing.blocks.benders import Benders, Trial
from tiestore.sizing.blocks.master import Box
from tiestore.solve.tolerances import WHOLE

_MOST_TRIALS = 30


def best_whole(
    benders: Benders, relaxed: Trial, share: float, bound: float, is_good: Callable[[Trial], bool]
) -> tuple[Trial | None, float]:
    """The best trial, and a bound for all whole sizes. ``bound`` is one that is known."""
    master, allowance = benders.master, share * abs(relaxed.cost)
    whole, (lower, upper) = master.plain.integer, master.whole_box
    # Far from the relaxed sizes the cuts know little, so the nearest whole ones go first.
    lower[whole] = np.floor(relaxed.point[whole] + WHOLE)
    upper[whole] = np.ceil(relaxed.point[whole] - WHOLE)
    choice = master.best_whole((lower, upper), allowance / 2).solution
    best: Trial | None = None
    tried: set[bytes] = set()
    for _ in range(_MOST_TRIALS):
        if choice is not None:
            tried.add((choice[whole].round() + 0).tobytes())
            trial = benders.converge(_fixed(benders, choice), share, bound)
            best = trial if trial and (best is None or trial.cost < best.cost) else best
            if best and is_good(best):
                break
        anywhere = master.best_whole(master.whole_box, allowance / 2)
        bound, choice = max(bound, anywhere.bound), anywhere.solution
        if choice is None or (choice[whole].round() + 0).tobytes() in tried:
            break
        if best and best.cost - bound <= 2 * allowance:
            break
    return best and benders.polished(best, share), bound


def roomier(benders: Benders, trial: Trial, share: float, more_modules: int) -> Trial | None:
    """For sizes that serve the load so narrowly that no schedule was found for them."""
    timeline, point = benders.chain.timeline, trial.point.copy()
    modules = np.searchsorted(timeline.shared, timeline.of("modules"))
    point[modules] = np.minimum(point[modules] + more_modules, benders.master.plain.upper[modules])
    found = benders.converge(_fixed(benders, point), share)
    return found and benders.polished(found, share)


def _fixed(benders: Benders, point: np.ndarray) -> Box:
    whole, (lower, upper) = benders.master.plain.integer, benders.master.whole_box
    lower[whole] = upper[whole] = point[whole].round()
    return lower, upper
