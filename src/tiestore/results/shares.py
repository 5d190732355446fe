"""One cost as a share of another, where either may be a profit or next to nothing."""

from collections.abc import Iterable

_NEXT_TO_NOTHING = 0.01


def cost_share(amount: float, total: float, lines: Iterable[float] = ()) -> float | None:
    """It has the sign of ``amount``, so dearer is positive whatever the sign of ``total``.

    None where the total is next to nothing beside the amount, or beside the ``lines`` that
    cancel in it.
    """
    scale = max(abs(amount), sum(map(abs, lines)))
    return amount / abs(total) if abs(total) > _NEXT_TO_NOTHING * scale else None
