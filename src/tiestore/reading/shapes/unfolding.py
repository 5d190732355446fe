"""Turn a table's columns into rows."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tiestore.reading.table import Table

VALUE = "value"
"""The name of values whose columns were named only by their times."""


def stacked(cells: pd.DataFrame) -> pd.Series:
    """The cells in one column, row after row."""
    by_column = pd.concat([column for _, column in cells.items()], ignore_index=True)
    return by_column.take(np.arange(cells.size).reshape(cells.shape[::-1]).T.ravel())


def unfolded(
    table: Table, folded: list[str], labels: dict[str, list[str]], values: dict[str, pd.Series]
) -> Table:
    """Each row once for each of the ``labels``, with ``values`` in place of the ``folded``."""
    ((label_name, texts),) = labels.items()
    lines, count = len(table.cells), len(texts)
    position = np.tile(np.arange(count), lines)
    cells = table.cells.drop(columns=folded).take(np.arange(lines).repeat(count))
    cells.index = cells.index * count + position
    cells[label_name] = pd.Series(texts, dtype="str").array.take(position)
    for name, column in values.items():
        cells[name] = column.array
    above = dict.fromkeys(values, table.above.get(folded[0], []))
    return replace(table, cells=cells, rows_per_line=count, value_names=list(values), above=above)
