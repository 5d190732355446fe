"""Tables as the sheets of one workbook, with their numbers unrounded."""

import io
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.hyperlink import Hyperlink

_WIDEST = 60


def workbook_bytes(tables: Mapping[str, pd.DataFrame], captions: Mapping[str, str]) -> bytes:
    """The first sheet lists the others."""
    book = Workbook()
    book.remove(book.active)
    contents = pd.DataFrame({"sheet": list(tables), "holds": [captions.get(n, "") for n in tables]})
    for name, table in {"contents": contents, **tables}.items():
        _fill(book.create_sheet(name), table)
    for (cell,) in book["contents"].iter_rows(min_row=2, max_col=1):
        cell.hyperlink = Hyperlink(cell.coordinate, location=f"'{cell.value}'!A1")
        cell.style = "Hyperlink"
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _fill(sheet: Any, table: pd.DataFrame) -> None:
    for column, name in enumerate(table, start=1):
        values = [_plain(value) for value in (name, *table[name])]
        for row, value in enumerate(values, start=1):
            cell = sheet.cell(row, column, value)
            if isinstance(value, str):
                # Or a name that starts with "=" would be stored as a formula.
                cell.data_type = "s"
            elif type(value) in (int, float) and abs(value) >= 10_000:
                cell.number_format = "#,##0"
        sheet.cell(1, column).font = Font(bold=True)
        longest = max((len(value) for value in values if isinstance(value, str)), default=0)
        sheet.column_dimensions[get_column_letter(column)].width = min(
            max(longest, 14) + 2, _WIDEST
        )
    sheet.freeze_panes = "A2"


def _plain(value: Any) -> Any:
    if isinstance(value, str):
        return re.sub(ILLEGAL_CHARACTERS_RE, "\ufffd", value) or None
    if pd.isna(value):
        return None
    value = value.item() if isinstance(value, np.generic) else value
    return str(value) if isinstance(value, float) and np.isinf(value) else value
