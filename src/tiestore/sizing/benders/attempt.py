"""One attempt at a schedule from the blocks' answers, and what each part of the repair cost."""

from dataclasses import dataclass

import numpy as np

from tiestore.sizing.benders import tuning
from tiestore.sizing.benders.iterate import Iterate
from tiestore.sizing.benders.iteration import Benders
from tiestore.sizing.benders.repair import Bases, Repair
from tiestore.solve.tolerances import FEASIBLE


@dataclass(frozen=True)
class Attempt:
    iterate: Iterate
    solution: np.ndarray | None = None
    """None unless every rule is kept."""
    prices: np.ndarray | None = None
    """Of the linking constraints, as joining the blocks found them."""
    linking_cost: float = np.inf
    settling_cost: float = 0.0
    """Of keeping the yearly rows exactly."""
    burning_cost: float = 0.0


class Scheduler:
    """``may_miss`` makes shortfalls ordinary costs, as a diagnosis needs."""

    def __init__(self, may_miss: bool) -> None:
        self.may_miss = may_miss
        self.bases: Bases = {}
        self.joining_fade: np.ndarray | float = 0.0
        """Room for what joining the blocks last added to each store's fade."""

    def attempt(self, benders: Benders, iterate: Iterate, gap_cost: float) -> Attempt:
        bands, timeline = benders.chain.bands, benders.chain.timeline
        roomier = _with_room_for_fade(benders, iterate, self._margin(benders, iterate, gap_cost))
        repair = Repair(benders, roomier.solution, self.bases)
        if not repair.join_blocks():
            return Attempt(iterate)
        taken = bands.rows.matrix @ (roomier.solution - repair.solution)
        self.joining_fade = tuning.RESERVED * (taken * bands.is_sharp)[bands.is_fade].clip(min=0)
        linking_cost = repair.cost - roomier.cost
        repair.settle_rules()
        burns = benders.directions.burns(repair.solution)
        before = max(repair.cost, timeline.cost(repair.solution))
        is_kept = repair.finish() and (self.may_miss or not repair.is_short)
        cost = timeline.cost(repair.solution) if is_kept else np.inf
        burning_cost = max(cost - before, 0.0) if burns else 0.0
        return Attempt(
            iterate,
            repair.solution if is_kept else None,
            repair.prices[benders.chain.linking],
            linking_cost,
            (before if burns else cost) - linking_cost - iterate.cost,
            burning_cost,
        )

    def _margin(self, benders: Benders, iterate: Iterate, gap_cost: float) -> np.ndarray:
        """As much fade as a small part of the gap pays for, and what the last joining took."""
        bands = benders.chain.bands
        fade = -iterate.taken.sum(axis=0)[bands.is_fade]
        worth = float(bands.prices()[0][bands.is_fade] @ fade)
        share = min(tuning.MARGIN_SHARE * gap_cost / (worth or 1), tuning.MOST_FADE_MARGIN)
        return (share * fade + self.joining_fade * (fade > 0) * bands.is_sharp[bands.is_fade]) * (
            not benders.chain.is_uncut
        )


def _with_room_for_fade(benders: Benders, iterate: Iterate, margin: np.ndarray) -> Iterate:
    """The same sizes, with a capacity that allows for the blocks' fade and ``margin`` more.

    Where the load needs that capacity, the iterate stays as it is.
    """
    bands, parts = benders.chain.bands, benders.parts[:, benders.chain.bands.is_fade]
    spare = (bands.rows.matrix @ iterate.solution)[bands.is_fade]
    is_wasted = bands.is_sharp[bands.is_fade] & (spare > 2 * margin + FEASIBLE)
    if (spare >= margin / 2 - FEASIBLE).all() and not is_wasted.any():
        return iterate
    lower, upper = benders.master.full_box
    kept = np.r_[benders.sizes, benders.parts.ravel()]
    lower[kept] = upper[kept] = iterate.point[kept]
    taken = iterate.taken[:, bands.is_fade]
    lower[parts] = upper[parts] = benders.chain.spread(
        taken, -np.where(is_wasted, margin, np.maximum(margin, spare)), bands.is_fade
    )
    if (point := benders.master.any_point((lower, upper), iterate.point)) is None:
        return iterate
    # Only fade's own columns and the states of charge were to move.
    timeline = benders.chain.timeline
    same = np.flatnonzero(~np.isin(timeline.shared, timeline.of("day_fade", "capacity", "paid_mw")))
    if timeline.penalty_paid(benders.as_solution(point)) > iterate.penalty + benders.noise:
        return iterate
    # Offered the margin, the blocks would use it up.
    point[same], point[parts] = iterate.point[same], taken
    roomier = benders.evaluate(point)
    worth = tuning.DEARER_THAN_THE_BAND * bands.dearest()[bands.is_fade] @ np.abs(margin - spare)
    if roomier is None or roomier.penalty > iterate.penalty + benders.noise:
        return iterate
    return roomier if roomier.cost <= iterate.cost + worth + benders.noise else iterate
