"""Key figures, each rounded for the page and kept whole for the workbook."""

from tiestore.report.adequacy import index_text
from tiestore.report.numbers import MONEY_UNITS, amount, in_large_units, share
from tiestore.report.pages.parts import Fact, Quantity
from tiestore.results.assessment import Estimate

SHARE = "share"


def number_fact(
    label: str, value: float | None, unit: str, note: str = "", *more: Quantity
) -> Fact:
    return Fact(label, amount(value), unit, note, (Quantity(label, value, unit), *more))


def share_fact(label: str, value: float | None, note: str = "", *more: Quantity) -> Fact:
    return Fact(label, share(value), "", note, (Quantity(label, value, SHARE), *more))


def money_fact(label: str, value: float | None, currency: str, note: str, *more: Quantity) -> Fact:
    number, unit = in_large_units(value, MONEY_UNITS)
    quantities = Quantity(label, value, currency), *more
    return Fact(label, number, f"{unit} {currency}".strip(), note, quantities)


def scaled_fact(
    label: str, value: float, units: tuple[str, ...], note: str = "", *more: Quantity
) -> Fact:
    """``value`` is in the first of the ``units``."""
    quantities = Quantity(label, value, units[0]), *more
    return Fact(label, *in_large_units(value, units, 3), note, quantities)


def range_fact(label: str, numbers: list[float], unit: str = "") -> Fact:
    ends = {"least": min(numbers), "most": max(numbers)}
    shown = " to ".join(map(amount, dict.fromkeys(map(round, ends.values()))))
    quantities = (
        Quantity(f"{label}, {end}", it, f"{unit} a year".strip()) for end, it in ends.items()
    )
    return Fact(label, shown, unit, "", tuple(quantities))


def index_fact(name: str, estimate: Estimate, unit: str, meaning: str) -> Fact:
    """Of sampled outages."""
    value, _, error = index_text(estimate).partition(" ± ")
    how = f"with outages, ±{error} (standard error)" if error else "storage kept for shortfalls"
    quantities = (
        Quantity(name, estimate.value, unit),
        Quantity(f"{name}, standard error", estimate.standard_error, unit),
        Quantity(f"{name}, 95% upper limit", estimate.upper, unit),
    )
    how = how if estimate.upper is None else "no loss seen, so a 95% limit"
    return Fact(name, value, unit, f"{meaning}; {how}", quantities)
