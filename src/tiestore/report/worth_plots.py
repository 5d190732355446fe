"""What the business case's figures share."""

from tiestore.report.numbers import MONEY_UNITS, large_unit
from tiestore.report.sources import Sources
from tiestore.results.answer import load_answer
from tiestore.results.business_case import BusinessCase

NO_STORAGE = "No new storage is built, or it has no baseline."


def built_worth(sources: Sources) -> BusinessCase | None:
    worth = sources.get("summary", lambda files: load_answer(files[0])).business_case
    return worth if worth and worth.builds_storage else None


def money_unit(largest: float, currency: str) -> tuple[float, str]:
    """In which it has at least two digits."""
    size, word = large_unit(largest / 10, MONEY_UNITS)
    return size, f"{word} {currency}".strip()
