"""One attempt at a schedule from the blocks' answers, and what each part of the repair cost."""

from dataclasses import dataclass

import numpy as np

from tiestore.sizing.benders import tuning
from tiestore.sizing.benders.iteration import Benders, Iterate
from tiestore.sizing.benders.repair import Bases, Repair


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
    overdrawn: np.ndarray | float = 0.0
    """For each yearly row that the joined blocks miss: the room that it would have needed."""


class Scheduler:
    """``may_miss`` makes shortfalls ordinary costs, as a diagnosis needs."""

    def __init__(self, may_miss: bool) -> None:
        self.may_miss = may_miss
        self.bases: Bases = {}
        self.joining_fade: np.ndarray | float = 0.0
        """Room for what joining the blocks last added to each store's fade."""

    def attempt(self, benders: Benders, iterate: Iterate, gap_cost: float) -> Attempt:
        bands, timeline, given = benders.chain.bands, benders.chain.timeline, iterate
        for turn in range(tuning.JOININGS):
            roomier = benders.with_room_for_fade(iterate, self._margin(benders, iterate, gap_cost))
            repair = Repair(benders, roomier.solution, self.bases)
            if not repair.join_blocks():
                return Attempt(given)
            taken = bands.rows.matrix @ (roomier.solution - repair.solution)
            self.joining_fade = tuning.RESERVED * (taken * bands.is_sharp)[bands.is_fade].clip(
                min=0
            )
            is_overdrawn = bands.changes_needed(repair.solution)[bands.is_sharp].any()
            if not is_overdrawn or (turn and roomier is iterate):
                break
            iterate = roomier
        linking_cost = repair.cost - roomier.cost
        needed = bands.changes_needed(repair.solution)
        overdrawn = np.where(
            needed > 0, np.maximum(needed, taken), np.minimum(needed, taken * (needed < 0))
        )
        repair.settle_rules()
        burns = benders.directions.burns(repair.solution)
        before = max(repair.cost, timeline.cost(repair.solution))
        is_kept = repair.finish() and (self.may_miss or not repair.is_short)
        cost = timeline.cost(repair.solution) if is_kept else np.inf
        burning_cost = max(cost - before, 0.0) if burns else 0.0
        return Attempt(
            given,
            repair.solution if is_kept else None,
            repair.prices[benders.chain.linking],
            linking_cost,
            (before if burns else cost) - linking_cost - given.cost,
            burning_cost,
            overdrawn,
        )

    def _margin(self, benders: Benders, iterate: Iterate, gap_cost: float) -> np.ndarray:
        """As much fade as a small part of the gap pays for, and what the last joining took."""
        bands = benders.chain.bands
        fade = -iterate.taken.sum(axis=0)[bands.is_fade]
        worth = float(bands.prices()[0][bands.is_fade] @ fade)
        share = min(tuning.MARGIN_SHARE * gap_cost / (worth or 1), tuning.MOST_FADE_MARGIN)
        return (share * fade + self.joining_fade * (fade > 0) * bands.is_sharp[bands.is_fade]) * (
            benders.chain.count > 1
        )
