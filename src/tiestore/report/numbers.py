"""Numbers as text, readable at any scale."""

from math import floor, log10


def amount(number: float | None, digits: int = 3) -> str:
    """With thousands marks, and at least ``digits`` significant digits unless it is whole."""
    if number is None:
        return "none"
    if number == round(number):
        return f"{number + 0.0:,.0f}"
    return f"{number:,.{min(max(0, digits - 1 - floor(log10(abs(number)))), 12)}f}"


def share(number: float | None) -> str:
    return (
        "none"
        if number is None
        else f"{100 * number:.2g}%"
        if 0 < number < 1e-3
        else f"{number:.1%}"
    )
