"""A table in blocks that each fit the width of a printed page, so that no column is cut off."""

import pandas as pd

from tiestore.report.cells import Cells, to_cells

# In characters. `parts.html` lets a cell wrap from that length on.
_PAGE, _PADDING, _WRAPPED_FROM, _WRAPPED_WIDTH = 104, 3, 24, 20
_FEW_ROWS, _MANY_COLUMNS = 4, 10


def to_blocks(table: pd.DataFrame, currency: str) -> list[Cells]:
    """A few rows of many figures stand side by side. Each block repeats the first column."""
    cells = to_cells(table, currency)
    if len(cells.rows) <= _FEW_ROWS and len(cells.headings) >= _MANY_COLUMNS:
        headings, *rows = map(list, zip(cells.headings, *cells.rows, strict=True))
        cells = Cells(headings, [False, *[True] * len(cells.rows)], rows)
    widths = [_width(*column) for column in zip(cells.headings, *cells.rows, strict=True)]
    blocks = [[0]] if widths else []
    for column in range(1, len(widths)):
        if len(blocks[-1]) > 1 and sum(widths[at] for at in [*blocks[-1], column]) > _PAGE:
            blocks.append([0])
        blocks[-1].append(column)
    return [_columns(cells, block) for block in blocks]


def _width(heading: str, *cells: str) -> int:
    own = (_WRAPPED_WIDTH if len(cell) > _WRAPPED_FROM else len(cell) for cell in cells)
    return _PADDING + max([0, *map(len, heading.split()), *own])


def _columns(cells: Cells, kept: list[int]) -> Cells:
    headings, *rows = ([row[at] for at in kept] for row in (cells.headings, *cells.rows))
    return Cells(headings, [cells.is_number[at] for at in kept], rows)
