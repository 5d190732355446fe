"""Hours written as ranges with no colon: 00 - 01, 7-8, 0700-0730 or 7am-8am."""

import re
import unicodedata
from dataclasses import replace

from tiestore.reading.dates import date_in
from tiestore.reading.table import Table

_EDGE = r"(\d\d(?=\d\d)|\d\d?)(?:[.h]?([0-5]\d))? ?(?:([ap])\.?m\.?|[abx*h]|uhr)?"
_RANGE = re.compile(rf"(?:(.{{6,}}?)[ T,]+|h ?)??{_EDGE} ?(?:[-–—~_]|to|bis|à) ?{_EDGE}", re.I)
_DAY_MIN = 1440


def with_clock_ranges(table: Table) -> Table:
    """With such ranges written as clock times, which the readers of times know."""
    cells = table.cells.copy(deep=False)
    for name in table.names[:12]:
        spans = [_span(cell) for cell in cells[name].head(100).unique().tolist() if cell]
        steps = [span for span in spans if span and 0 < (span[2] - span[1]) % _DAY_MIN <= 60]
        if len(steps) > max(2, 0.7 * len(spans)):
            clocks = {cell: _as_clocks(cell) for cell in cells[name].unique().tolist()}
            cells[name] = cells[name].map(clocks).astype("str")
    return replace(table, cells=cells)


def _span(cell: str) -> tuple[str, int, int] | None:
    """The date in front, if any, and the range's start and end in minutes."""
    found = _RANGE.fullmatch(unicodedata.normalize("NFKC", cell[:60]))
    if not found or (found[1] and date_in(found[1]) != found[1]):
        return None
    start, end = _minutes(*found.groups()[1:4]), _minutes(*found.groups()[4:])
    return (found[1] or "", start, end) if max(start, end) <= _DAY_MIN else None


def _minutes(hour: str, minute: str | None, half: str | None) -> int:
    hours = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
    return 60 * hours + int(minute or 0)


def _as_clocks(cell: str) -> str:
    if not (span := _span(cell)):
        return cell
    day, start, end = span
    return f"{day} {start // 60:02}:{start % 60:02} - {end // 60:02}:{end % 60:02}".strip()
