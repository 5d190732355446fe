"""A file as a table of named text columns, and finding a column by a loosely typed name."""

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise, takewhile
from pathlib import Path

import numpy as np
import pandas as pd

from tiestore.errors import InputError, suggest
from tiestore.reading.containers import CellGrid, read_grids
from tiestore.reading.headings import Headings, read_headings
from tiestore.reading.layout import SAMPLE_ROWS, cell_kind, find_header
from tiestore.reading.notes import Notes
from tiestore.reading.options import Options
from tiestore.reading.shapes.aligned_tabs import realigned
from tiestore.reading.shapes.weather_files import with_named_columns


class NoSuchColumnError(InputError):
    """Another file or sheet of the same series may still have the column."""


@dataclass
class Table:
    source: str
    cells: pd.DataFrame
    """Trimmed text under the columns' names, with the line numbers as its index."""
    preamble: list[list[str]]
    separator: str | None
    reading: Options
    notes: Notes
    is_encoding_guessed: bool
    footer: list[list[str]] = field(default_factory=list)
    aliases: dict[str, list[str]] = field(default_factory=dict)
    """Other whole names of a column, such as its own cell in a header of several rows."""
    above: dict[str, list[str]] = field(default_factory=dict)
    """The text over a column that is no part of its name, nearest first."""
    titles: dict[str, str] = field(default_factory=dict)
    """For a column that has no name of its own, the text that says what it holds."""
    is_typical_year: bool = False
    lacks_leap_day: bool = False
    rows_per_line: int = 1
    """Above 1 where columns were turned into rows; `line` then gives a row's line."""
    value_names: list[str] | None = None
    """The columns that were made so."""
    column_lines: dict[str, int] = field(default_factory=dict)
    """Where rows were turned into columns, each one's line; the header's is under ''."""

    def line(self, row: Hashable, name: str = "") -> int:
        return self.column_lines.get(name) or int(str(row)) // self.rows_per_line

    @property
    def remarks(self) -> list[str]:
        """The lines above and below the table, with tabs between their cells."""
        mark = " " if self.separator == " " else "\t"
        return [mark.join(filter(None, row)) for row in (*self.preamble, *self.footer) if any(row)]

    def free_name(self, name: str) -> str:
        """A name for a new column."""
        return self.free_name(f"{name}'") if name in self.names else name

    def with_time(self, cells: pd.DataFrame, names: list[str]) -> "Table":
        """With other cells, whose time is in the columns ``names``."""
        return replace(self, cells=cells, reading=self.reading.model_copy(update={"time": names}))

    @property
    def names(self) -> list[str]:
        return list(self.cells.columns)

    def find(self, wanted: str) -> str:
        """The one column that ``wanted`` names, in full or in part."""
        _, found = self.closest(wanted)
        if len(found) > 1:
            raise InputError(
                f"{self.source}: '{wanted}' fits several columns: {quoted(found)}. "
                "Give more of the name."
            )
        if not found:
            raise self._no_such_column(wanted)
        if found[0] == f"column {wanted}" and self.reading.header_row is None:
            self.notes.warn(
                f"No header was found, so '{wanted}' is read as a place among the columns. If it "
                "is a name, set `header_row`; `header_row: 0` says that there is none."
            )
        return found[0]

    def closest(self, wanted: str) -> tuple[int, list[str]]:
        """How loosely the best columns fit ``wanted``, from 0 for the same name, and which."""
        key, words = plain(wanted), [plain(word) for word in wanted.split()]
        tests = (
            lambda name: name == wanted,
            lambda name: plain(name) == key,
            lambda name: key in map(_bare, [name, *self.aliases.get(name, ())]),
            # Part of a number is another number: unit 1 is not unit 10.
            lambda name: re.search(rf"(?<!\d){re.escape(key)}(?!\d)", plain(name)),
            lambda name: not any(map(str.isdigit, key[0] + key[-1])) and key in plain(name),
            lambda name: len(words) > 1 and all(_has_word(name, word) for word in words),
            lambda name: key in map(plain, self.aliases.get(name, ())),
            lambda name: all(_has_word(self._described(name), word) for word in words),
        )
        for looseness, test in enumerate(tests if key else ()):
            if found := [name for name in self._reachable(key) if test(name)]:
                return max(looseness - 2, 0), found
        return len(tests), []

    def _reachable(self, key: str) -> list[str]:
        """A number is a bus or a plant, and means a place only in a table with no names."""
        if not key.isdigit():
            return self.names
        return [name for name in self.names if not re.fullmatch(r"column \d+", name)] or self.names

    def _described(self, name: str) -> str:
        return " ".join([self.titles.get(name, ""), *self.above.get(name, [])[::-1], name])

    def find_all(self, wanted: str) -> list[str]:
        """As `find`, but ``*`` stands for any text and may fit many columns."""
        if "*" not in wanted or wanted in self.names:
            return [self.find(wanted)]
        pattern = re.compile(".*".join(re.escape(plain(part)) for part in wanted.split("*")))
        if found := [name for name in self.names if pattern.fullmatch(plain(name))]:
            return found
        raise self._no_such_column(wanted)

    def _no_such_column(self, wanted: str) -> NoSuchColumnError:
        hint = suggest(wanted, self.names)
        if not hint.startswith("Did"):
            hint = f"The columns are {quoted(self.names, 30)}."
        for name in self.names[:12]:
            labels = {plain(label) for label in self.cells[name].head(2000).unique()}
            if cell_kind(wanted) == "text" and plain(wanted) in labels:
                hint += f" To read the rows of that name, use `where: {{{name}: {wanted}}}`."
        if not "".join(self.names).isascii() and self.is_encoding_guessed:
            hint += " If the names look garbled, set `encoding`."
        return NoSuchColumnError(f"{self.source}: there is no column '{wanted}'. {hint}")


def plain(name: str) -> str:
    """A name without its case, spacing and underscores."""
    return re.sub(r"[\s_\u200b]+", "", unicodedata.normalize("NFKC", name).casefold())


def _bare(name: str) -> str:
    return plain(re.sub(r"[(\[（].*", "", name))


def _has_word(name: str, word: str) -> bool:
    return word in re.findall(r"\d+", name) if word.isdigit() else word in plain(name)


def best_tables(tables: list[Table], wanted: str) -> list[Table]:
    """Those whose columns fit best, so that no sheet adds a column with only a similar name."""
    looseness = [table.closest(wanted)[0] for table in tables]
    return [table for table, fit in zip(tables, looseness, strict=True) if fit == min(looseness)]


def quoted(names: list[str], most: int = 8) -> str:
    shown = ", ".join(f"'{name[:80]}'" for name in names[:most])
    return shown + (f" and {len(names) - most} more" if len(names) > most else "")


def read_tables(
    path: Path, reading: Options, header_has: Sequence[str] = (), may_be_empty: bool = False
) -> list[Table]:
    """The table of a file, or of each of its sheets or archived files that has one.

    Where the names of the columns are known, ``header_has`` finds the header by them.
    """
    tables = []
    for grid in read_grids(path, reading):
        cells = grid.cells.apply(lambda column: column.str.strip(" \t\n\xa0\u200b\u3000"))
        tables += _stacked_tables(
            replace(grid, cells=cells)
            if reading.header_row is not None
            else with_named_columns(replace(grid, cells=cells)),
            reading,
            header_has,
        )
    tables = [table for table in tables if may_be_empty or not table.cells.empty]
    if not tables:
        raise InputError(
            f"{path}: found no rows of data. It needs a header and rows with numbers; if it has "
            "them, set `separator` and `header_row`."
        )
    return tables


def _stacked_tables(grid: CellGrid, reading: Options, header_has: Sequence[str]) -> list[Table]:
    """A blank line and a new header start another table, as when daily sums follow the hours."""
    if grid.cells.empty:
        return []
    is_blank = (grid.cells == "").all(axis=1).to_numpy()
    starts = [0]
    seen = set(map(tuple, grid.cells.head(SAMPLE_ROWS).to_numpy().tolist()[:25]))
    for start in np.flatnonzero(is_blank[:-1] & ~is_blank[1:])[:50] + 1:
        title, *rest = grid.cells.iloc[start : start + 2].to_numpy().tolist()
        row = rest[0] if rest and sum(map(bool, title)) == 1 else title
        kinds = [cell_kind(cell) for cell in row]
        is_header = kinds.count("text") > 1 and set(kinds) <= {"text", "empty"}
        is_new = is_header and tuple(row) not in seen
        if (
            is_new
            and start - starts[-1] > 24
            and not (reading.header_row is not None or grid.header_row)
        ):
            starts.append(start)
            seen = set()
        if is_header:
            seen.add(tuple(row))
    blocks = [grid.cells.iloc[start:end] for start, end in pairwise([*starts, None])]
    found = [_cut_out(replace(grid, cells=block), reading, header_has) for block in blocks]
    tables = [table for table in found if table]
    most = max((len(table.cells) for table in tables), default=0)
    kept: list[Table] = []
    for table in tables:
        if len(table.cells) >= most / 10 or table.names in (other.names for other in kept):
            own = table.preamble if table is not tables[0] else []
            kept.append(replace(table, preamble=tables[0].preamble + own, footer=_footer(grid)))
        else:
            grid.notes.tell(f"a short table from line {table.cells.index[0]} left out")
    return kept


def _footer(grid: CellGrid) -> list[list[str]]:
    rows = grid.cells.tail(40).to_numpy().tolist()[::-1]
    remarks = takewhile(lambda row: not {"number", "time"} & set(map(cell_kind, row[:60])), rows)
    return list(remarks)[::-1]


def _cut_out(grid: CellGrid, reading: Options, header_has: Sequence[str]) -> Table | None:
    cells = grid.cells
    comments = int((cells[0].head(10_000).str.startswith("#")).cummin().sum())
    top = cells.head(max(SAMPLE_ROWS + comments, reading.header_row or 0)).to_numpy().tolist()
    stated = grid.header_row or reading.header_row
    if known := set(map(plain, header_has)):
        named = (
            line
            for line, row in enumerate(top, 1)
            if len(known & set(map(plain, row))) >= min(3, len(known))
        )
        stated = next(named, stated)
    if stated is None:
        layout = find_header(top, grid.notes)
    else:
        layout = (stated - 1 if stated else None, stated, 0) if stated <= len(cells) else None
    if layout is None:
        return None
    line, start, key = layout
    blank: list[list[str]] = [[] for _ in cells.columns]
    headings = Headings([], [""] * len(blank), blank, blank)
    if line is not None:
        headings = read_headings(top, line, key, may_grow=stated is None)
        start = headings.rows[-1] + 1
    header, names = headings.rows, headings.names
    body = cells.iloc[start:].loc[reading.data_row :]
    is_filled = body != ""
    is_comment = body[0].str.startswith("#") & (body[0].str.upper() != "#N/A")
    if known:
        # A name may start with # too, but its row is a full one.
        is_comment &= is_filled.sum(axis=1) < len(known)
    keep = is_filled.any(axis=1) & ~is_comment
    if header:
        for row in header:
            keep &= ~(body.iloc[:, :8] == top[row][:8]).all(axis=1)
        if grid.separator == "\t":
            body = realigned(body[keep], names).reindex(body.index, fill_value="")
            is_filled = body != ""
        if grid.separator:
            _check_row_lengths(grid.source, body[keep], names)
        if header[0]:
            grid.notes.tell(f"header on line {cells.index[header[0]]}")
    else:
        grid.notes.tell("no header, so the columns are named 'column 1', 'column 2' and so on")
    used = [column for column, name in enumerate(names) if name or is_filled[column][keep].any()]
    body = body.loc[keep, used]
    body.columns = pd.Index(
        distinct_names([names[column] or f"column {column + 1}" for column in used])
    )
    preamble = top[: header[0] if header else start]
    table = Table(
        grid.source, body, preamble, grid.separator, reading, grid.notes, grid.is_encoding_guessed
    )
    # A name may also be given as it is in the header's last row alone.
    last = distinct_names(
        [(headings.parts[column] or [""])[-1] or f"column {column + 1}" for column in used]
    )
    for name, column, short in zip(table.names, used, last, strict=True):
        others = [short, *headings.parts[column]] if len(header) > 1 else []
        table.aliases[name] = [*filter(None, others), *grid.aliases.get(name, ())]
        table.above[name] = headings.above[column]
    table.is_typical_year, table.lacks_leap_day = grid.is_typical_year, grid.lacks_leap_day
    return table


def _check_row_lengths(source: str, body: pd.DataFrame, names: list[str]) -> None:
    """A number beyond the header means that a mark inside a value has split it."""
    width = max((column + 1 for column, name in enumerate(names) if name), default=len(names))
    for column in range(width, len(names)):
        for line, cell in body[column][body[column] != ""].head(20).items():
            if cell_kind(cell) == "number":
                raise InputError(
                    f"{source}, line {line}: the row has more cells than the header's {width}. "
                    "Put quotes around numbers that hold the separator, name every column, or "
                    "set `header_row`."
                )


def distinct_names(names: list[str]) -> list[str]:
    """Repeated names are numbered, the first too, so that the bare name is seen as ambiguous."""
    totals, seen = Counter(names), Counter[str]()
    distinct = []
    for name in names:
        seen[name] += 1
        distinct.append(f"{name} #{seen[name]}" if totals[name] > 1 else name)
    return distinct
