"""Text cells to numbers, whatever marks their decimals, thousands and gaps."""

import numpy as np
import pandas as pd

from tiestore.errors import InputError
from tiestore.reading.layout import MISSING_WORDS
from tiestore.reading.notes import Notes
from tiestore.reading.table import Table

SENTINELS = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999, 99999, 999999)
_EITHER_WAY = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"


class UnclearNumberError(InputError):
    """Keeps the cause apart, for a table of days, which has no keys to settle it."""

    def __init__(self, cause: str, fix: str = "") -> None:
        super().__init__(f"{cause} {fix}")
        self.cause = cause


def _pattern(decimal: str) -> str:
    point, group = (r"\.", ",") if decimal == "." else (",", r"\.")
    # Groups of two are the Indian way: 1,23,456.
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:{group}\d{{2,3}})*{group}\d{{3}})"
    return rf"[-+]?(?:{whole}(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d+)?"


def read_numbers(table: Table, name: str, rows: pd.Index, notes: Notes) -> pd.Series:
    """A column's numbers on the lines ``rows``, NaN where it marks a value as missing."""
    cells = table.cells[name].loc[rows]
    words = MISSING_WORDS | {word.strip().lower() for word in table.reading.missing or ()}
    text = _tidy(cells[~cells.str.lower().isin(words)])
    decimal = table.reading.decimal or _find_decimal(table, name, text, notes)
    is_number = text.str.fullmatch(_pattern(decimal))
    if is_number.all():
        digits = text.str.replace("," if decimal == "." else ".", "").str.replace(",", ".")
        values = digits.astype("float64[pyarrow]").astype(float)
        is_number = values.abs() < 1e30
    if not is_number.all():
        line = is_number.idxmin()
        raise UnclearNumberError(
            f"{table.source}, line {table.line(line, name)}: '{cells[line][:40]}' in column "
            f"'{name}' is not a number with '{decimal}' as its decimal mark.",
            "Correct it, list it under `missing`, or set `decimal`.",
        )
    if decimal == ",":
        notes.tell("decimal comma")
    return values.reindex(rows)


def without_sentinels(values: pd.Series, table: Table, notes: Notes) -> pd.Series:
    """Blank the numbers that stand for a missing value."""
    if table.reading.missing is None:
        found = values[values.isin(SENTINELS)].unique()
        others = values[~values.isin(SENTINELS)]
        # In a column that is often far below zero, such as a flow, -99 is just a value.
        marks = [mark for mark in found if others[others / mark > 0.5].nunique() < 10]
    else:
        stated = pd.Series(table.reading.missing, dtype="str").str.replace(",", ".")
        marks = list(pd.to_numeric(stated, errors="coerce").dropna())
    for mark in marks:
        if count := int((values == mark).sum()):
            notes.tell(f"{mark:g} taken as missing in {count:,} rows (`missing` settles it)")
    return values.where(~values.isin(marks), np.nan)


def _tidy(text: pd.Series) -> pd.Series:
    if text.str.contains(r"[^0-9.,eE+-]|-$").any():
        # Wide digits and the many kinds of space become plain ones.
        text = text.str.normalize("NFKC").str.replace("^[−–]", "-", regex=True)
        text = text.str.replace(r"^'|^=\"|\"$", "", regex=True)
        is_negative = text.str.fullmatch(r"\([0-9., ]+\)|[0-9., ]+-")
        text = text.where(~is_negative, "-" + text.str.strip("()-"))
        is_grouped = text.str.fullmatch(r"[-+]?\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?")
        text = text.where(~is_grouped, text.str.replace("[ '’]", "", regex=True))
    return text


def _votes(text: pd.Series) -> dict[str, int]:
    """How many cells are numbers under one decimal mark only."""
    point, comma = (text.str.fullmatch(_pattern(mark)) for mark in ".,")
    return {".": int((point & ~comma).sum()), ",": int((comma & ~point).sum())}


def _find_decimal(table: Table, name: str, text: pd.Series, notes: Notes) -> str:
    marked = text[text.str.contains("[.,]")]
    votes = _votes(marked)
    unclear = marked[marked.str.fullmatch(_EITHER_WAY)]
    if not any(votes.values()) and not unclear.empty:
        spread = table.cells.iloc[:: max(1, len(table.cells) // 500), :100]
        others = pd.concat([column for _, column in spread.items()], ignore_index=True)
        # A workbook's true numbers, written with an exponent, say nothing about its text cells.
        votes = _votes(_tidy(others[~others.str.contains("e")]))
    if any(votes.values()) or unclear.empty:
        return "," if votes[","] > votes["."] else "."
    example = unclear.iloc[0]
    mark = example[-4]
    # Three fixed decimals would give 987.000, and trimmed ones would not give 1.230.
    is_grouping = unclear.str.endswith("0").any() and text.str.fullmatch(r"-?[1-9]\d\d").any()
    if (is_grouping and len(unclear) >= 20) or mark == table.separator:
        notes.warn(f"'{example}' in '{name}' is read with a thousands mark; `decimal` settles it.")
        return "," if mark == "." else "."
    if mark == "." and table.separator not in (";", None):
        notes.tell(f"'{example}' read with a decimal point (`decimal` settles it)")
        return "."
    raise UnclearNumberError(
        f"{table.source}, line {table.line(unclear.index[0], name)}: '{example}' in column "
        f"'{name}' may hold a decimal mark or a thousands mark.",
        "Set `decimal` to '.' or ','.",
    )
