"""Numbers as text, readable at any scale."""

from math import floor, log10

MONEY_UNITS = ("", "thousand", "million")


def amount(number: float | None, digits: int = 3) -> str:
    """With thousands marks, and at least ``digits`` significant digits unless it is whole."""
    if number is None:
        return "none"
    if number == round(number):
        return f"{number + 0.0:,.0f}"
    return f"{number:,.{min(max(0, digits - 1 - floor(log10(abs(number)))), 12)}f}"


def rounded(number: float, digits: int = 3) -> float:
    """To so many significant digits."""
    return float(f"{number:.{digits}g}")


def large_unit(number: float, units: tuple[str, ...]) -> tuple[float, str]:
    """The size and name of the largest unit that it reaches. Each is 1,000 of the one before."""
    place = sum(abs(number) >= 1000**power for power in range(1, len(units)))
    return 1000.0**place, units[place]


def in_large_units(
    number: float | None, units: tuple[str, ...], digits: int = 4
) -> tuple[str, str]:
    size, unit = large_unit(number or 0.0, units)
    return amount(number and number / size, digits), unit


def money(number: float | None, currency: str, digits: int = 3) -> str:
    return " ".join(filter(None, [*in_large_units(number, MONEY_UNITS, digits), currency]))


def share(number: float | None) -> str:
    return (
        "none"
        if number is None
        else f"{100 * number:.2g}%"
        if 0 < number < 1e-3
        else f"{number:.1%}"
    )
