"""Tell a table's header from the preamble above it and the data below it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

import pandas as pd

from tiestore.reading.notes import Notes

SAMPLE_ROWS = 400
MISSING_WORDS = frozenset(
    {"", "-", "--", "---", "–", "—", ".", "..", "...", "?", "na", "n/a", "n.a.", "n/e", "nan"}
    | {"nd", "n.d.", "null", "none", "nil", "missing", "<na>", "nat", "\\n", "k.a.", "no data"}
    | {"#n/a", "#nv", "#value!", "#div/0!", "#ref!", "#num!"}
)
_NUMBER = re.compile(r"[-+−(]?[\d.,'’\s]*\d[.,]?(e[-+]?\d+)?[-)%]?", re.IGNORECASE)
_TIME = re.compile(
    r"(\w{2,9}[.,]? +)?(\d{1,4} ?([-/.年]) ?\d{1,2} ?(\3|月) ?\d{1,4}(?![\d,.])|\d{1,2}:\d\d"
    r"|\d{8}[T: _]\d\d|\d{1,2}(st|nd|rd|th|\.)?[- /]?[a-zäéû]{3,9}\.?[- /,]*\d{2,4}"
    r"|[a-z]{3,9}\.? \d{1,2}(st|nd|rd|th)?,? (\d{4}|\d\d?:\d\d)"
    r"|\d\d? \d\d? \d{4}\b|\d{4} \d\d? \d\d?\b|\d\d?[时時点]\d\d?分"
    # Dates with no year.
    r"|\d\d?[-/.]\d\d?\.? +\d\d?:\d\d|\d\d?月\d\d?日|\d\d?/\d\d?$|\d\d?-[a-z]{3}$)",
    re.IGNORECASE,
)


def cell_kind(cell: str) -> str:
    """One of `empty`, `time`, `number` and `text`."""
    cell = unicodedata.normalize("NFKC", cell.strip()[:80])
    if cell.lower() in MISSING_WORDS:
        return "empty"
    if _TIME.match(cell) and not re.fullmatch(r"\d{1,3}(\.\d{3})+", cell):
        return "time"
    return "number" if _NUMBER.fullmatch(cell) else "text"


def has_number(cells: pd.DataFrame) -> pd.Series:
    """Which rows have a number."""
    found = pd.Series(False, cells.index)
    for _, column in cells.items() if len(cells) else ():
        found |= column.isin([cell for cell in column.unique() if cell_kind(cell) == "number"])
    return found


def find_header(rows: list[list[str]], notes: Notes) -> tuple[int | None, int, int] | None:
    """Positions of the last full row of names, of the first data row, and of the column that leads
    the data; None if there is no data."""
    kinds = {
        position: [cell_kind(cell) for cell in row[:60]]
        for position, row in enumerate(rows)
        if _filled(row) > row[0].startswith("#")
    }
    usual = _usual_kinds(list(kinds.values()))
    if not usual:
        return None
    key = next((column for column, kind in usual.items() if kind == "time"), min(usual))
    positions = list(kinds)
    is_data = [
        _is_data(kinds[at], usual, key) and not _counts_a_day(rows[at], kinds[at], usual)
        for at in positions
    ]
    # A row that takes its turn in a count is data, whatever words stand in for its values.
    for index in _counted_on([rows[at] for at in positions[:60]], usual):
        is_data[index] = is_data[index + 1] = any(is_data[index : index + 2])
    runs = [index for index in range(len(positions)) if all(is_data[index : index + 3])]
    if not any(is_data):
        return None
    start = runs[0] if runs else is_data.index(True)
    # A stray line among the first data rows is no header: it names too few columns.
    fewest = max(min(2, max(_filled(rows[at]) for at in positions[start:])), len(usual) / 2)
    wide = [
        position
        for position, data in zip(positions[:start], is_data, strict=False)
        # An index, as pandas writes it, has no name.
        if not data
        and _filled(rows[position]) + (not rows[position][0] and len(usual) == 2) >= fewest
    ]
    # Nor is a day's heading, such as "Date:, 2024-01-31".
    wide = [at for at in wide if _filled(rows[at]) > 2 or "time" not in kinds[at]] or wide
    first, *below = positions[start:]
    is_named = bool(wide) and _filled(rows[wide[-1]]) >= _filled(rows[first])
    if below and not is_named and _are_numbered_names([rows[at] for at in (first, *below)], key):
        if kinds[first][key] == usual[key] and "text" not in kinds[first]:
            notes.warn(
                f"The whole numbers on line {first + 1} are read as the columns' names, unlike "
                "the rows below; `header_row` settles it."
            )
        return first, below[0], key
    return wide[-1] if wide else None, positions[is_data.index(True)], key


def _whole(cell: str) -> int | None:
    found = re.fullmatch(r"(\d{1,12})([.,]0+)?", cell)
    return int(found[1]) if found else None


def _follows(cell: str, following: str) -> bool:
    return (number := _whole(cell)) is not None and _whole(following) == number + 1


def _counted_on(rows: list[list[str]], columns: Iterable[int]) -> list[int]:
    """In the first column that counts the rows, those whose next row has the next number."""
    for column in columns:
        cells = pairwise(row[column] for row in rows)
        found = [index for index, pair in enumerate(cells) if _follows(*pair)]
        if len(found) > len(rows) / 2:
            return found
    return []


def _are_numbered_names(rows: list[list[str]], key: int) -> bool:
    """Whether the first row names buses or plants, some or all of them by number."""
    names, *below = (row[:60] for row in rows[:25])
    filled = [cell for cell in names[key + 1 :] if cell]
    if not filled or len(set(filled)) < len(filled):
        return False
    if sum(_whole(cell) is None and cell_kind(cell) != "text" for cell in filled) > len(filled) / 4:
        return False
    if cell_kind(names[key]) != cell_kind(below[0][key]):
        return True
    if not names[key].isdecimal() or _follows(names[key], below[0][key]):
        return False
    has_word = any(
        cell_kind(name) == "text" and all(cell_kind(row[column]) == "number" for row in below)
        for column, name in enumerate(names)
    )
    cells = [cell for row in below for cell in row[key + 1 :] if cell.strip("0")]
    is_whole = all(map(str.isdecimal, filled))
    return has_word or (is_whole and sum(map(str.isdecimal, cells)) < len(cells) / 5)


def _counts_a_day(row: list[str], kinds: list[str], usual: dict[int, str]) -> bool:
    """Whether the row numbers a day's hours after a name for the date, as a header does."""
    first = next((column for column, kind in enumerate(kinds) if kind == "number"), 0)
    is_dated = any(kinds[column] == usual.get(column) == "time" for column in range(first))
    if not first or is_dated or row[first] not in ("0", "1"):
        return False
    # The day on which spring skips an hour has 23.
    return row[first : first + 23] == [str(int(row[first]) + step) for step in range(23)]


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _usual_kinds(rows: list[list[str]]) -> dict[int, str]:
    """The columns that mostly hold times or numbers, away from the preamble."""
    with_data = [row for row in rows if "time" in row or "number" in row]
    # Few rows of data must not be outvoted by a long list of keys and values above them.
    sizes = [len(row) - row.count("empty") for row in with_data]
    if len(rows) < SAMPLE_ROWS and sizes and (last := max(sizes[-3:])) > 2:
        with_data = [
            row for row, size in zip(with_data, sizes, strict=True) if size > min(2, last / 2)
        ]
    usual = {}
    for column, kinds in enumerate(zip(*with_data[len(with_data) // 2 :], strict=True)):
        counts = Counter(kind for kind in kinds if kind != "empty")
        if counts and (kind := counts.most_common(1)[0][0]) != "text":
            usual[column] = kind
    return usual


def _is_data(kinds: list[str], usual: dict[int, str], key: int) -> bool:
    alike = sum(kinds[column] == kind for column, kind in usual.items())
    unlike = sum(kinds[column] not in (kind, "empty") for column, kind in usual.items())
    if kinds[key] == usual[key]:
        return alike >= unlike or (usual[key] == "time" and len(kinds) > kinds.count("empty") + 1)
    if kinds[key] == "empty":
        return alike > unlike
    return usual[key] == "number" and unlike == 1 and alike >= 3
