"""Text to dates. Dates repeat, so each distinct one is parsed once."""

import re
import unicodedata
from datetime import date, timedelta

import numpy as np
import pandas as pd

from tiestore.errors import InputError
from tiestore.reading.notes import Notes
from tiestore.reading.table import Table
from tiestore.reading.years import LEAP_YEAR, on_one_calendar

_MONTH_NAMES = (
    *("jan ene", "feb fév fev", "mar mär mrz", "apr avr abr", "may mai", "jun juin"),
    *("jul juil", "aug aoû ago", "sep", "oct okt", "nov", "dec dez déc dic"),
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_ORDERS = ("day_first", "month_first", "year_first")
_DATE = re.compile(
    r"(?<!\d)(?<!\d[.:/])"
    r"(\d{4} ?[-/.年] ?\d\d? ?[-/.月] ?\d\d?|\d\d?([-/.])\d\d?\2(\d{4}|\d\d)"
    r"|(19|20)\d\d[01]\d[0-3]\d|\d\d?\.?[- ][^\W\d]{3,9}[- ,]+\d{4}|[^\W\d]{3,9}\.? \d\d?,? \d{4})"
    r"(?![\d:]|\.\d)"
)
_NO_YEAR = re.compile(r"\d\d?[-/.]\d\d?\.?|[^\W\d]{3,9}\.?[- ]\d\d?,?|\d\d?\.?[- ][^\W\d]{3,9},?")


def date_in(text: str) -> str | None:
    """The first date in a title or heading, as it is written."""
    return next((found[0] for found in dates_in(unicodedata.normalize("NFKC", text))), None)


def dates_in(text: str) -> list[re.Match[str]]:
    return [found for found in _DATE.finditer(text[:500]) if possible_dates(found[0])]


def possible_dates(text: str) -> set[date]:
    """What a written date is in each order that it allows."""
    return {day for order in _ORDERS if (day := _as_date(_date_fields(text), order))}


def parse_dates(text: pd.Series, table: Table, notes: Notes, hint: str = "") -> pd.Series:
    """``hint`` is the column's name, which may spell out the order."""
    codes, found = pd.factorize(text)
    distinct = found.tolist()
    completed = [_with_year(cell.strip()) for cell in distinct]
    has_year = np.array([cell is None for cell in completed])[codes].mean() >= 0.5
    fields = [_date_fields(cell or "") for cell in (distinct if has_year else completed)]
    order = table.reading.date_order or _find_order(distinct, fields, hint, table.source, notes)
    days = np.array([_as_date(field, order) for field in fields], dtype="datetime64[s]")
    return on_one_calendar(pd.Series(days[codes], text.index), has_year, table, notes)


def _with_year(cell: str) -> str | None:
    """A date that has no year, in one that has every date; None for any other text."""
    # ISO 8601 writes a month and day as --01-31.
    if named := re.fullmatch(r"--(\d\d?)-(\d\d?)", cell) or re.fullmatch(
        r"(\d\d?)月(\d\d?)日?", cell
    ):
        return f"{LEAP_YEAR}-{named[1]}-{named[2]}"
    return f"{cell} {LEAP_YEAR}" if _NO_YEAR.fullmatch(cell) else None


Fields = tuple[int, int, int, str | None]


def _date_fields(cell: str) -> Fields | None:
    """A date's three numbers as written, and their order if the date itself shows it."""
    if len(cell) > 40:
        return None
    numbers = re.findall(r"[0-9]+", cell)
    if len(numbers) == 1 and len(digits := numbers[0]) == 8:
        return int(digits[:4]), int(digits[4:6]), int(digits[6:]), "year_first"
    if re.fullmatch(r"[2-7]\d{4}", cell):
        counted = date(1899, 12, 30) + timedelta(days=int(cell))  # As spreadsheets count.
        return counted.year, counted.month, counted.day, "year_first"
    if len(numbers) == 2:
        words = re.findall(r"[^\W\d]{3,}", cell.lower())
        months = [
            month for word in words if (month := _MONTHS.get(word[:4], _MONTHS.get(word[:3])))
        ]
        if months:
            order = "year_first" if len(numbers[0]) == 4 else "day_first"
            return int(numbers[0]), months[-1], int(numbers[1]), order
    if len(numbers) != 3 or re.search(r"[^\W\d_]{4,}.*\d.*[^\W\d_]{4,}|:", cell):
        return None
    first, second, third = map(int, numbers)
    return first, second, third, "year_first" if len(numbers[0]) == 4 else None


def _as_date(fields: Fields | None, order: str) -> date | None:
    if fields is None:
        return None
    first, second, third, own_order = fields
    year, month, day = {
        "year_first": (first, second, third),
        "day_first": (third, second, first),
        "month_first": (third, first, second),
    }[own_order or order]
    if year < 100:
        year += 2000 if year < 70 else 1900
    try:
        return date(year, month, day) if 1900 <= year <= 2200 else None
    except (ValueError, OverflowError):
        return None


def shared_orders(
    dates: list[list[str]], hint: str, tables: list[Table], notes: Notes
) -> list[str | None]:
    """For each table the order that the dates of all show; None where its own dates forbid it."""
    fields = [[_date_fields(_with_year(cell.strip()) or cell) for cell in own] for own in dates]
    pooled = {
        cell: field
        for pair in zip(dates, fields, strict=True)
        for cell, field in zip(*pair, strict=True)
    }
    fitting = [list(_fitting(own)) for own in fields]
    if len({own[0] for own in fitting if len(own) == 1}) > 1:
        notes.warn("The files write their dates in different orders; `date_order` settles it.")
        return [None] * len(dates)
    if not any(fitting):
        return [None] * len(dates)
    order = _find_order([*pooled], [*pooled.values()], hint, tables[0].source, notes)
    return [order if order in own else None for own in fitting]


def _fitting(fields: list[Fields | None]) -> dict[str, list[date]]:
    """The orders under which most of the unclear dates exist, with those dates."""
    unclear = [field for field in dict.fromkeys(fields) if field and not field[3]]
    days = {
        order: [day for field in unclear if (day := _as_date(field, order))] for order in _ORDERS
    }
    most = max(map(len, days.values()))
    return {order: own for order, own in days.items() if most and len(own) == most}


def _find_order(
    cells: list[str], fields: list[Fields | None], hint: str, source: str, notes: Notes
) -> str:
    """The order under which most dates exist; between equals, the one whose days follow on."""
    days = _fitting(fields)
    if not days:
        return "year_first"
    example = next(
        c for c, field in zip(cells, fields, strict=True) if field and not field[3]
    ).strip()
    spelt = re.search(r"(?i)\b(yy|jj|dd|tt|mm)\w{0,2}[-/.](mm|dd)", hint)
    named = (
        spelt and {"d": "day", "t": "day", "m": "month"}.get(spelt[1][0].lower(), "year") + "_first"
    )
    fitting = [named] if named and named in days else list(days)
    if "." in example and "month_first" in fitting and "day_first" in fitting:
        fitting.remove("month_first")
    if len({tuple(days[order]) for order in fitting}) > 1:
        spans = {order: (max(days[order]) - min(days[order])).days + 1 for order in fitting}
        fitting = [order for order in fitting if spans[order] <= 2 * min(spans.values())]
        if len(fitting) > 1:
            raise InputError(
                f"{source}: the date '{example}' can be read in more than one order. Set "
                f"`date_order` to {' or '.join(fitting)}."
            )
        notes.warn(
            f"Dates such as '{example}' are read {fitting[0].replace('_', ' ')}, because the days "
            "then follow one another; `date_order` settles it."
        )
    notes.tell(f"dates {fitting[0].replace('_', ' ')}")
    return fitting[0]
