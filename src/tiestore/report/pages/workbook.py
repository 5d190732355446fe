"""A page's figures and tables as the sheets of one workbook, with their numbers unrounded."""

import io
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name

from tiestore.finance.business_case import CASH_FLOW_PARTS
from tiestore.finance.discounting import irr
from tiestore.report.pages.facts import SHARE
from tiestore.report.pages.parts import Lead, Panels, Part, Quantity, Strip, Text

_WIDEST = 60
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_FORMATS = {
    "heading": {"bold": True},
    "large": {"num_format": "#,##0"},
    "share": {"num_format": "0.00%"},
    "input": {"num_format": "0.00%", "bg_color": "#FFF2CC", "border": 1},
}


def summary_table(headline: list[Part]) -> pd.DataFrame:
    """Every figure of the first screen."""
    rows: list[tuple] = []
    for part in headline:
        groups = part.facts if isinstance(part, Panels) else {}
        groups = {part.title: part.facts} if isinstance(part, Strip) else groups
        for title, facts in groups.items():
            rows += [(title, *quantity) for fact in facts for quantity in fact.quantities]
        if isinstance(part, Text):
            rows += [("Beside that", *quantity) for quantity in part.quantities]
        elif isinstance(part, Lead):
            rows.append(("Decision", part.decision, np.nan, ""))
    table = pd.DataFrame(rows, columns=["topic", "figure", *Quantity._fields[1:]])
    return table[table["value"].notna() | (table["topic"] == "Decision")]


def workbook_bytes(
    summary: pd.DataFrame,
    tables: Mapping[str, pd.DataFrame],
    captions: Mapping[str, str],
    discount_rate: float | None = None,
) -> bytes:
    """It opens on the summary, and then lists the tables. With a rate, the cash flows are live."""
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        formats = {name: book.add_format(keys) for name, keys in _FORMATS.items()}
        holds = [captions.get(name, "") for name in tables]
        contents = pd.DataFrame({"sheet": list(tables), "holds": holds})
        sheets = {"summary": summary} if len(summary) else {}
        for name, table in (sheets | {"contents": contents, **tables}).items():
            _fill(sheet := book.add_worksheet(name), table, formats)
            if name == "cash_flow" and discount_rate is not None:
                _make_live(sheet, table, discount_rate, formats)
        for row, name in enumerate(tables, start=1):
            sheet = book.get_worksheet_by_name("contents")
            sheet.write_url(row, 0, f"internal:'{name}'!A1", string=name)
    return content.getvalue()


def _fill(sheet: Any, table: pd.DataFrame, formats: Mapping[str, Any]) -> None:
    is_share = (table["unit"] == SHARE).tolist() if "unit" in table else [False] * len(table)
    for column, name in enumerate(table):
        sheet.write_string(0, column, _plain(name), formats["heading"])
        values = [_plain(value) for value in table[name]]
        for row, value in enumerate(values, start=1):
            if isinstance(value, str):
                # Or a name that starts with "=" would be stored as a formula.
                sheet.write_string(row, column, value)
            elif value is not None:
                form = "share" if is_share[row - 1] else "large" * (abs(value) >= 10_000)
                sheet.write(row, column, value, formats.get(form))
        longest = max(len(each) for each in (name, *values) if isinstance(each, str))
        sheet.set_column(column, column, min(max(longest, 16) + 2, _WIDEST))
    sheet.freeze_panes(1, 0)


def _make_live(sheet: Any, table: pd.DataFrame, rate: float, formats: Mapping[str, Any]) -> None:
    """Each formula keeps its value too, for readers that do not calculate."""
    at = {str(name): xl_col_to_name(column) for column, name in enumerate(table)}
    label, value = (xl_col_to_name(len(at) + more) for more in (1, 2))
    first, last, end = at[CASH_FLOW_PARTS[0]], at[CASH_FLOW_PARTS[-1]], len(table) + 1
    for row, own in enumerate(table.to_dict("records"), start=2):
        formulas = {
            "net": f"=SUM({first}{row}:{last}{row})",
            "present_value": f"={at['net']}{row}/(1+${value}$2)^{at['year']}{row}",
        }
        for name, formula in formulas.items():
            sheet.write_formula(f"{at[name]}{row}", formula, formats["large"], own[name])

    def column(name: str, start: int = 2) -> str:
        return f"{at[name]}{start}:{at[name]}{end}"

    npv, found = table["present_value"].sum(), irr(table["net"].to_numpy())
    avoided = table["avoided_lost_load"] @ (1 + rate) ** -table["year"].astype(float)
    in_cash = f"={value}3-NPV({value}2,{column('avoided_lost_load', 3)})"
    labels = ["Discount rate", "NPV", "NPV without avoided lost load", "IRR"]
    sheet.write_column(f"{label}2", [*labels, "The residual value stays at the study's rate."])
    sheet.write_number(f"{value}2", rate, formats["input"])
    sheet.write_formula(f"{value}3", f"=SUM({column('present_value')})", formats["large"], npv)
    sheet.write_formula(f"{value}4", in_cash, formats["large"], npv - avoided)
    if found is None:
        sheet.write_string(f"{value}5", "none")
    else:
        sheet.write_formula(
            f"{value}5", f"=IRR({column('net')},{found:.2f})", formats["share"], found
        )
    sheet.set_column(f"{label}:{value}", 30)


def _plain(value: Any) -> Any:
    if isinstance(value, str):
        return _CONTROL_CHARACTERS.sub("\ufffd", value) or None
    if pd.isna(value):
        return None
    value = value.item() if isinstance(value, np.generic) else value
    return str(value) if isinstance(value, float) and np.isinf(value) else value
