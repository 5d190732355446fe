"""Open a text file, workbook, Parquet file or archive as grids of text cells."""

import csv
import gzip
import io
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path

import pandas as pd

from tiestore.errors import InputError, suggest
from tiestore.reading.decoding import decode
from tiestore.reading.layout import SAMPLE_ROWS, cell_kind
from tiestore.reading.notes import Notes
from tiestore.reading.options import Options

MAX_FILE_MB = 500
MAX_COLUMNS = 5000
MAX_CELLS = 100_000_000
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".ods", ".parquet")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass
class CellGrid:
    source: str
    cells: pd.DataFrame
    """Text, with the line numbers as its index."""
    notes: Notes
    separator: str | None = None
    is_encoding_guessed: bool = False
    header_row: int | None = None
    """Set where the format itself tells."""
    aliases: dict[str, list[str]] = field(default_factory=dict)
    is_typical_year: bool = False
    lacks_leap_day: bool = False


def read_grids(path: Path, reading: Options) -> list[CellGrid]:
    """One grid for each sheet or archived file."""
    try:
        _check_size(path.stat().st_size, path)
        with path.open("rb") as file:
            raw = file.read(MAX_FILE_MB * 10**6 + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    try:
        if raw.startswith(b"\x1f\x8b"):
            raw = gzip.GzipFile(fileobj=io.BytesIO(raw)).read(MAX_FILE_MB * 10**6 + 1)
        _check_size(len(raw), path)
        return list(_open(raw, str(path), reading, may_unzip=True))
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError) as error:
        raise InputError(f"{path}: cannot be unpacked ({error}). Export it again.") from None


def _check_size(size: int, source: object) -> None:
    if size > MAX_FILE_MB * 10**6:
        raise InputError(
            f"{source}: it holds more than the limit of {MAX_FILE_MB} MB. Split it by year, or "
            "export fewer columns."
        )


def _check_shape(rows: int, columns: int, source: str) -> None:
    if columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise InputError(
            f"{source}: {rows:,} rows of {columns:,} columns are beyond the limits of "
            f"{MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells. Split it, or export fewer columns."
        )


def _open(raw: bytes, source: str, reading: Options, may_unzip: bool) -> Iterator[CellGrid]:
    if raw.startswith(b"PAR1"):
        yield _parquet(raw, source)
    elif raw.startswith(_OLD_EXCEL):
        yield from _workbook(raw, source, reading)
    elif raw.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        archive = zipfile.ZipFile(io.BytesIO(raw))
        _check_size(sum(member.file_size for member in archive.infolist()), source)
        if {"[Content_Types].xml", "content.xml"} & set(archive.namelist()):
            yield from _workbook(raw, source, reading)
        elif may_unzip:
            yield from _members(archive, source, reading)
    else:
        yield _delimited(raw, source, reading)


def _members(archive: zipfile.ZipFile, source: str, reading: Options) -> Iterator[CellGrid]:
    names = [
        name
        for name in sorted(archive.namelist())
        if name.lower().endswith(_TABLE_SUFFIXES) and not Path(name).name.startswith(".")
    ]
    if not names:
        raise InputError(f"{source}: the archive holds no CSV, xlsx or Parquet file. Check it.")
    if len(names) > 1 or names[0].lower().endswith(_TABLE_SUFFIXES[:4]):
        names = _chosen(names, reading, source)
        reading = reading.model_copy(update={"sheet": None})
    for name in names:
        yield from _open(archive.read(name), f"{source}, {name}", reading, may_unzip=False)


def _chosen(names: list[str], reading: Options, source: str) -> list[str]:
    if reading.sheet is None:
        return names
    if chosen := [name for name in names if name.strip().lower() == reading.sheet.strip().lower()]:
        return chosen
    raise InputError(
        f"{source}: no `sheet` is named '{reading.sheet}'. {suggest(reading.sheet, names)}"
    )


def _workbook(raw: bytes, source: str, reading: Options) -> Iterator[CellGrid]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        for name in _chosen(book.sheet_names, reading, source):
            sheet = book.get_sheet_by_name(name)
            _check_shape(sheet.height, sheet.width, source)
            rows = sheet.to_python(skip_empty_area=False)
            cells = pd.DataFrame([[_as_text(cell) for cell in row] for row in rows], dtype="str")
            cells.index += 1
            yield CellGrid(f"{source}, sheet '{name}'", cells, Notes([f"sheet '{name}'"]))
    except CalamineError as error:
        raise InputError(
            f"{source}: cannot be read as a workbook ({error}). Save it again as xlsx or CSV, "
            "without a password."
        ) from None


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        # The exponent keeps 1.234 from looking like a number with a thousands mark.
        return str(int(cell)) if cell.is_integer() else f"{cell:.16e}"
    if isinstance(cell, timedelta):
        return "{}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return str(cell)


def _parquet(raw: bytes, source: str) -> CellGrid:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(io.BytesIO(raw))
        _check_shape(file.metadata.num_rows, file.metadata.num_columns, source)
        table = file.read(use_threads=False).to_pandas(ignore_metadata=True, use_threads=False)
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(
            f"{source}: cannot be read as Parquet ({error}). Export it again."
        ) from None
    columns = {}
    for position, (name, column) in enumerate(table.items()):
        text = column.map(_as_text, na_action="ignore") if column.dtype.kind in "fm" else column
        columns[position] = pd.concat([pd.Series([name]), text.astype("str")], ignore_index=True)
    cells = pd.DataFrame(columns).fillna("")
    cells.index += 1
    return CellGrid(source, cells, Notes(["Parquet"]), header_row=1)


def _delimited(raw: bytes, source: str, reading: Options) -> CellGrid:
    notes = Notes()
    text, encoding, is_guess = decode(raw, source, reading.encoding)
    notes.tell(f"{encoding} text" + (" (a guess; `encoding` settles it)" if is_guess else ""))
    comments = re.match(r"(?:#.*\n)*", text[:1_000_000])
    count = SAMPLE_ROWS + (comments[0].count("\n") if comments else 0)
    lines = text[:5_000_000].split("\n", count)[:count]
    declared = re.match(r'"?sep=(.)', text, re.IGNORECASE)
    separator = reading.separator or (declared[1] if declared else _find_separator(lines))
    names = {"\t": "tabs", " ": "spaces"}
    notes.tell(f"separated by {names.get(separator, repr(separator))}")
    # Spare columns catch rows that are longer than the first and last, so they can be named.
    lines += text[-5000:].split("\n")
    width = max(line.count(separator) for line in lines) + 3
    if separator == " ":
        width = max(len(line.split()) for line in lines) + 2
    _check_shape(text.count("\n"), width - 2, source)
    content = io.BytesIO(text.encode())
    del text
    try:
        cells = pd.read_csv(
            content,
            sep=r"\s+" if separator == " " else separator,
            names=range(width),
            index_col=False,
            dtype="str",
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except (pd.errors.ParserError, pd.errors.EmptyDataError) as error:
        cause = str(error).split("C error: ")[-1].strip()
        if "EOF inside string" in cause:
            cause = f"a quote is never closed after line {cause.split()[-1]}"
        raise InputError(
            f"{source}: its rows do not form a table ({cause}). Correct that line, or set "
            "`separator`."
        ) from None
    cells.index += 1
    return CellGrid(source, cells.fillna(""), notes, separator, is_guess)


def _find_separator(lines: list[str]) -> str:
    """The first mark that cuts most lines alike. Commas come late, as numbers hold them too."""
    filled = [line[:100_000] for line in lines if line.strip()]
    uncommented = [line for line in filled if not line.startswith("#")] or filled
    # Remarks outnumber the rows of a short file, but hold fewer digits.
    numeric = [
        line
        for line in uncommented
        if len(re.findall(r"\d", line[:200])) > len(re.findall(r"[^\W\d]", line[:200]))
    ]
    samples = [own[len(own) // 2 :] for own in (uncommented, numeric)]
    trials = [(mark, body) for body in samples for mark in "\t;|,"] + [
        (" ", samples[0]),
        (" ", samples[1]),
    ]
    for separator, body in trials:
        rows = [
            line.split() if separator == " " else next(csv.reader([line], delimiter=separator))
            for line in body
        ]
        cut = [row for row in rows if len(row) > 1]
        kinds = Counter(cell_kind(cell) for row in cut[:20] for cell in row[:50])
        # A mark inside a label, as in BZN|FI, leaves no number on its own.
        frees_values = kinds["number"] or kinds["text"] < kinds.total() / 2
        if len(cut) > len(rows) / 2 and frees_values:
            return separator
    return max(",;\t|", key="".join(uncommented).count)
