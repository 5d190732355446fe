"""Tell a table's header from the preamble above it and the data below it."""

import re
import unicodedata
from collections import Counter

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
    r"|[a-z]{3,9}\.? \d{1,2}(st|nd|rd|th)?,? \d{4})",
    re.IGNORECASE,
)
_UNIT = re.compile(r"[(\[]?([kmg]?wh?|p\.?u\.?|%|°?[cfk]|m/s|w/m.{1,2}|mm|hpa)[)\]]?", re.I)


def cell_kind(cell: str) -> str:
    """One of `empty`, `time`, `number` and `text`."""
    cell = unicodedata.normalize("NFKC", cell.strip()[:80])
    if cell.lower() in MISSING_WORDS:
        return "empty"
    if _TIME.match(cell) and not re.fullmatch(r"\d{1,3}(\.\d{3})+", cell):
        return "time"
    return "number" if _NUMBER.fullmatch(cell) else "text"


def find_header(rows: list[list[str]]) -> tuple[list[int], int] | None:
    """Positions of the header's rows and of the first data row; None if there is no data."""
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
    is_data = [_is_data(kinds[position], usual, key) for position in positions]
    runs = [index for index in range(len(positions)) if all(is_data[index : index + 3])]
    if not any(is_data):
        return None
    start = runs[0] if runs else is_data.index(True)
    # A stray line among the first data rows is no header: it names too few columns.
    wide = [
        position
        for position, data in zip(positions[:start], is_data, strict=False)
        if not data and _filled(rows[position]) >= max(2, len(usual) / 2)
    ]
    if not wide:
        return [], positions[is_data.index(True)]
    header = wide[-1:]
    if (
        len(wide) > 1
        and wide[-2] == wide[-1] - 1
        and _holds_units(rows[wide[-1]], rows[wide[-2]], key)
    ):
        header = wide[-2:]
    return header, header[-1] + 1


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _usual_kinds(rows: list[list[str]]) -> dict[int, str]:
    """The columns that mostly hold times or numbers, away from the preamble."""
    with_data = [row for row in rows if "time" in row or "number" in row]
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


def _holds_units(row: list[str], above: list[str], key: int) -> bool:
    if _filled(above) < _filled(row) or not above[key]:
        return False
    others = [cell for column, cell in enumerate(row) if cell and column != key]
    are_units = sum(bool(_UNIT.fullmatch(cell)) for cell in others) > len(others) / 2
    return are_units or not row[key]
