"""A results table as headings and cells that people read."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tiestore.report.numbers import amount, large_unit

_SHARES = ("served", "share_", "_share", "picp", "level", "target", "confidence")
_SMALL_SHARES = ("gap", "objective_error", "eue_share")
_ERRORS = ("_se", "_upper")
_HEADINGS = {
    "label": "Plan",
    "scenario_name": "Scenario",
    "conservatism_h": "Conservatism (h)",
    "days_served_low": "95% interval from",
    "days_served_high": "to",
    "foresight_days_served": "With foresight",
    "lost_mwh_per_year": "Lost load (MWh/yr)",
    "curtailed_mwh_per_year": "Curtailed (MWh/yr)",
    "failures": "Failed scenarios",
    "lost_load_failures": "with lost load",
    "curtailment_failures": "with extra curtailment",
    "mae_mw": "MAE (MW)",
    "rmse_mw": "RMSE (MW)",
    "picp": "Coverage (PICP)",
    "pinaw": "Width (PINAW)",
    "cwc": "CWC",
    "cpu_seconds": "CPU time (s)",
    "source": "In the paper",
    "paper": "Its figure",
    "reading": "How it was read",
    "lole_days": "LOLE (days/yr)",
    "lolh": "LOLH (h/yr)",
    "eue_mwh": "EUE (MWh/yr)",
    "eue_share": "EUE, share of load",
    "mw": "Firm MW",
    "co2_t": "CO2 (t)",
    "wind_and_pv_mwh": "Wind and PV (MWh)",
    "wind_and_pv_change": "Wind and PV, against the history",
    "cost_change": "Against the study",
    "extra_cost": "Over the recommendation",
    "investment_cost": "Capital",
    "capex": "Storage's price",
    "other_capex": "Other plant, over the baseline's",
    "saving_per_year": "Saving",
    "npv": "NPV",
    "foresight_cost": "The bound's schedule, with foresight",
    "irr": "IRR",
    "npv_without_lost_load": "NPV without avoided lost load",
    "irr_without_lost_load": "IRR without avoided lost load",
    "equity_irr": "Equity's IRR",
    "payback_years": "Payback (years)",
    "lcos": "LCOS",
    "lcoe": "Delivered energy, levelised",
    "break_even_price": "Break-even price",
}
_SUMS_OF_MONEY = {
    *("capex", "other_capex", "npv", "npv_without_lost_load", "equity_npv", "purchases"),
    *("other_purchases", "saving", "salvage", "residual_value", "net", "avoided_lost_load"),
    *("present_value", "operating_cash", "end_value", "loan", "interest", "repayment", "tax"),
    *("equity", "depreciation", "price"),
}
_UNITS = {"_per_mwh": "{}/MWh", "_mwh": "MWh", "_mw": "MW", "_mb": "MB", "_h": "h"}


@dataclass(frozen=True)
class Cells:
    headings: list[str]
    is_number: list[bool]
    rows: list[list[str]]


def chosen_columns(table: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """``sizes`` stands for each region's storage. A column's standard error comes with it."""
    by_region = list(table.filter(like="storage_mwh["))
    wanted = [each for name in names for each in (by_region if name == "sizes" else [name])]
    wanted += [name + suffix for name in wanted for suffix in _ERRORS]
    return table[[name for name in wanted if name in table]]


def to_cells(table: pd.DataFrame, currency: str) -> Cells:
    """Columns with nothing in them are left out, and a standard error joins its figure."""
    table = table.infer_objects()
    costs = table[[name for name in table if _is_cost(name)]].astype(float).abs()
    # One unit for the table, in which its largest cost has at least three digits.
    cost_unit, cost_word = large_unit(costs.max().max() / 10, ("", "thousand ", "million "))
    errors = {name + suffix for name in table for suffix in _ERRORS}
    text = {
        name: [_with_error(name, row, cost_unit) for row in table.to_dict("records")]
        for name in table
        if name not in errors
    }
    kept = [name for name, cells in text.items() if any(cells)]
    return Cells(
        [_heading(name, currency, cost_word) for name in kept],
        [pd.api.types.is_numeric_dtype(table[name]) for name in kept],
        [list(row) for row in zip(*(text[name] for name in kept), strict=True)],
    )


def _is_cost(name: str) -> bool:
    is_yearly = name.partition("[")[0] in (
        "cost_per_confidence",
        "bound",
        "objective",
        "saving_per_year",
    )
    return is_yearly or name.endswith("cost") or name in _SUMS_OF_MONEY


def _heading(name: str, currency: str, cost_word: str) -> str:
    if name.startswith("storage_mwh["):
        return f"{name.removeprefix('storage_mwh[')[:-1]} (MWh)"
    unit = (
        f"{cost_word}{currency}" + "/yr" * (name not in _SUMS_OF_MONEY) if _is_cost(name) else None
    )
    if name.startswith("saving_per_year["):
        return f"{name.removeprefix('saving_per_year[')[:-1]} ({unit})"
    for suffix, symbol in _UNITS.items():
        if name.endswith(suffix) and name not in _HEADINGS and not unit:
            name, unit = name.removesuffix(suffix), symbol.format(currency)
    words = _HEADINGS.get(name) or name.removeprefix("is_").replace("_", " ").capitalize()
    return f"{words} ({unit})" if unit else words


def _with_error(name: str, row: dict[Any, Any], cost_unit: float) -> str:
    error, upper = (row.get(name + suffix) for suffix in _ERRORS)
    if pd.notna(upper):
        return f"below {_cell(name, upper, cost_unit)}"
    text = _cell(name, row[name], cost_unit)
    if pd.isna(error) or not error:
        return text
    return f"{text} ± {_cell(name, float(f'{error:.2g}'), cost_unit)}"


def _cell(name: str, value: Any, cost_unit: float) -> str:
    if isinstance(value, str):
        return (
            {"feasible": "not proven", "no_solution": "no solution"}.get(value, value)
            if name == "status"
            else value
        )
    if pd.isna(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if _is_cost(name):
        return f"{round(value / cost_unit, 1) + 0.0:,.1f}"
    if name.endswith("_change"):
        return f"{value:+.1%}" if value else ""
    if name in _SMALL_SHARES:
        return f"{amount(float(f'{100 * value:.2g}'), 2)}%" if value >= 1e-6 else f"{value:.5%}"
    if "[" not in name and (
        name in ("replayed_gap", "over_bound")
        or "irr" in name.split("_")
        or any(part in name for part in _SHARES)
    ):
        return f"{value:.1%}"
    if name in ("year", "last_year"):
        return f"{value:.0f}"
    if abs(value) < 100:
        return f"{value:.3g}"
    return f"{value:,.0f}"
