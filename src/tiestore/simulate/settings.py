"""How far the operator looks, how often it commits, and how careful it is."""

from dataclasses import dataclass

HORIZON_H = 24
RECOMMIT_H = 4


@dataclass(frozen=True)
class Policy:
    confidence: float
    """Of the bounds that the reserves cover."""
    keeps_full: bool = False
    """Refill storage as soon as it can be, though a full battery ages faster."""
