"""Column names from a header of one or more rows."""

import re
from collections import Counter
from dataclasses import dataclass

from tiestore.reading.layout import cell_kind
from tiestore.reading.units import parse_unit

MAX_HEADER_ROWS = 5


@dataclass
class Headings:
    rows: list[int]
    """Positions of the header's rows."""
    names: list[str]
    parts: list[list[str]]
    """Each column's own cell in each row of the header."""
    above: list[list[str]]
    """The text over each column that is no part of its name, nearest first."""


def read_headings(top: list[list[str]], line: int, key: int, may_grow: bool) -> Headings:
    """The header around position ``line``. ``key`` is the column that leads the rows of data."""
    last = line
    while may_grow and last + 2 < len(top) and _continues(top[last + 1], key):
        last += 1
    width = max(_width(row) for row in top[line : last + 6])
    first, names = last, top[last]
    while first > 0 and last - first < MAX_HEADER_ROWS - 1 and may_grow:
        upper = top[first - 1]
        if first > line or _completes(upper, top[first], names[:width], key):
            names = _joined(_spread(upper, names, key), names)
        elif _is_heading(upper, width) and (apart := _told_apart(upper, names, key)):
            names = apart
        else:
            break
        first -= 1
    above = []
    for row in top[max(first - 3, 0) : first][::-1]:
        if _is_heading(row, width) or (_holds_units(row, key) and _width(row) <= width):
            above.append(_spread(row, names, key))
    columns = range(len(names))
    return Headings(
        list(range(first, last + 1)),
        [_tidy(name) for name in names],
        [[_tidy(row[column]) for row in top[first : last + 1]] for column in columns],
        [[row[column] for row in above if row[column]] for column in columns],
    )


def _tidy(name: str) -> str:
    return re.sub(r"\s*\n\s*", " ", name).removeprefix("#").strip()


def _width(row: list[str]) -> int:
    return max((column + 1 for column, cell in enumerate(row) if cell), default=0)


def _is_text(row: list[str]) -> bool:
    return any(row) and all(cell_kind(cell) in ("text", "empty") for cell in row[:60])


def _holds_units(row: list[str], key: int) -> bool:
    others = [cell for column, cell in enumerate(row[:60]) if cell and column != key]
    return sum(parse_unit(cell) is not None for cell in others) > len(others) / 2


def _continues(row: list[str], key: int) -> bool:
    """A sparse row under the names: units, names within a group, or the time's own name."""
    if not _is_text(row) or row[0].startswith("#"):
        return False
    if row[key] and sum(map(bool, row)) == 1:
        return bool(re.search("time|date|snapshot", row[key], re.IGNORECASE))
    is_valued = any(cell_kind(cell) == "text" for cell in row[key + 1 : 60])
    return is_valued and (not any(row[: key + 1]) or _holds_units(row, key))


def _is_heading(row: list[str], width: int) -> bool:
    is_remark = row[0].startswith("#") or row[0].endswith((":", "："))
    return _is_text(row) and not is_remark and 1 < _width(row) <= width


def _completes(upper: list[str], lower: list[str], names: list[str], key: int) -> bool:
    """Whether ``upper`` names columns that have only a unit so far, or no name at all."""
    filled = sum(map(bool, upper))
    if filled > 1 and _holds_units(lower, key):
        # Columns may be named by number, but a remark is seldom as wide as the table.
        return filled >= sum(map(bool, lower)) - 1 or _is_heading(upper, len(names))
    fills_gap = any(cell and not name for cell, name in zip(upper, names, strict=False))
    is_as_wide = not names[key] and bool(upper[key]) and filled >= len(names)
    return is_as_wide or (fills_gap and filled > 1 and _is_heading(upper, len(names)))


def _spread(upper: list[str], names: list[str], key: int) -> list[str]:
    """A merged cell is saved in its first column only, but stands over those that follow."""
    spread, group = [], ""
    for column, (cell, name) in enumerate(zip(upper, names, strict=True)):
        if cell or not name:
            group = cell if name and column > key else ""
        spread.append(cell or group)
    return spread


def _joined(upper: list[str], names: list[str]) -> list[str]:
    return [
        name if cell == name else f"{cell} {name}".strip()
        for cell, name in zip(upper, names, strict=True)
    ]


def _told_apart(upper: list[str], names: list[str], key: int) -> list[str] | None:
    """Repeated names and bare units with the text above in front, if that says more."""
    counts = Counter(filter(None, names))
    is_as_full = sum(map(bool, upper)) >= counts.total()
    is_unit = [is_as_full and len(name) > 1 and parse_unit(name) is not None for name in names]
    groups = zip(_spread(upper, names, key), names, is_unit, strict=True)
    apart = _joined(
        [cell if bare or counts[name] > 1 else "" for cell, name, bare in groups], names
    )
    return apart if any(is_unit) or len(set(apart)) > len(set(names)) else None
