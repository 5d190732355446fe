"""Tell a table's header from the preamble above it and the data below it."""

import re
import unicodedata
from collections import Counter

import pandas as pd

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


def find_header(rows: list[list[str]]) -> tuple[int | None, int, int] | None:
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
        _is_data(kinds[at], usual, key) and not _counts_a_day(rows[at], kinds[at])
        for at in positions
    ]
    # Buses and plants may be named by number, beside a time that has a name or none.
    if kinds[positions[0]][key] != usual[key] and _are_distinct_numbers(
        rows[positions[0]][key + 1 :]
    ):
        is_data[0] = False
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
    return wide[-1] if wide else None, positions[is_data.index(True)], key


def _are_distinct_numbers(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return all(map(str.isdigit, filled)) and len(set(filled)) == len(filled)


def _counts_a_day(row: list[str], kinds: list[str]) -> bool:
    """Whether the row numbers a day's hours after a name for the date, as a header does."""
    first = next((column for column, kind in enumerate(kinds) if kind == "number"), 0)
    if not first or "time" in kinds[:first] or row[first] not in ("0", "1"):
        return False
    return row[first : first + 24] == [str(int(row[first]) + step) for step in range(24)]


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
