"""Integer sizes: try those that the cuts favour, until they leave none that could be better."""

from collections.abc import Callable

import numpy as np

from tiestore.sizing.benders.iteration import Benders, Iterate
from tiestore.sizing.benders.master import Box
from tiestore.solve.tolerances import INTEGRALITY

_MOST_TRIALS = 30


def best_integer(
    benders: Benders,
    relaxed: Iterate,
    share: float,
    bound: float,
    is_good: Callable[[Iterate], bool],
) -> tuple[Iterate | None, float]:
    """The best iterate, and a bound for all integer sizes. ``bound`` is one that is known."""
    master, allowance = benders.master, share * abs(relaxed.cost)
    integer, (lower, upper) = master.plain.integer, master.full_box
    # Far from the relaxed sizes the cuts know little, so the nearest integer ones go first.
    lower[integer] = np.floor(relaxed.point[integer] + INTEGRALITY)
    upper[integer] = np.ceil(relaxed.point[integer] - INTEGRALITY)
    choice = master.best_integer((lower, upper), allowance / 2).solution
    best: Iterate | None = None
    tried: set[bytes] = set()
    for _ in range(_MOST_TRIALS):
        if choice is not None:
            tried.add((choice[integer].round() + 0).tobytes())
            iterate = benders.converge(_fixed(benders, choice), share, bound)
            best = iterate if iterate and (best is None or iterate.cost < best.cost) else best
            if best and is_good(best):
                break
        anywhere = master.best_integer(master.full_box, allowance / 2)
        bound, choice = max(bound, anywhere.bound), anywhere.solution
        if choice is None or (choice[integer].round() + 0).tobytes() in tried:
            break
        if best and best.cost - bound <= 2 * allowance:
            break
    return best and benders.polished(best, share), bound


def roomier(benders: Benders, iterate: Iterate, share: float, more_modules: int) -> Iterate | None:
    """For sizes that serve the load so narrowly that no schedule was found for them."""
    timeline, point = benders.chain.timeline, iterate.point.copy()
    modules = np.searchsorted(timeline.shared, timeline.of("modules"))
    point[modules] = np.minimum(point[modules] + more_modules, benders.master.plain.upper[modules])
    found = benders.converge(_fixed(benders, point), share)
    return found and benders.polished(found, share)


def _fixed(benders: Benders, point: np.ndarray) -> Box:
    integer, (lower, upper) = benders.master.plain.integer, benders.master.full_box
    lower[integer] = upper[integer] = point[integer].round()
    return lower, upper
