"""How the time limit is shared between proving and improving."""

from dataclasses import dataclass

NEARLY_PROVEN = 2.0
"""Within this many times the gap, a plan is not worth a pause to improve it."""
WORTH_A_PAUSE = 0.003
"""Once it has paused, the search does so again for any answer that saves this share."""


@dataclass(frozen=True)
class TimeShare:
    """A spell of searching, and then one of improving. Times are shares of the limit."""

    pause: float
    """The search ends between two steps."""
    stop: float
    """It ends within a step, whose work is lost."""
    improve: float


STAGES = (
    TimeShare(pause=0.15, stop=0.8, improve=0.6),
    TimeShare(pause=0.7, stop=0.8, improve=1.0),
    TimeShare(pause=0.95, stop=0.95, improve=1.0),
)
