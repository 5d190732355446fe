"""A results table as headings and cells that people read."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

_SHARES = ("served", "share_", "picp", "level", "target", "confidence")
_SMALL_SHARES = ("gap", "objective_error")
_HEADINGS = {
    "label": "Plan",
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
}
_UNITS = {"_mwh": "MWh", "_mw": "MW", "_mb": "MB"}


@dataclass(frozen=True)
class Cells:
    headings: list[str]
    is_number: list[bool]
    rows: list[list[str]]


def to_cells(table: pd.DataFrame, currency: str) -> Cells:
    """Columns with nothing in them are left out."""
    text = table.apply(lambda column: column.map(lambda value: _cell(str(column.name), value)))
    kept = [name for name in table if (text[name] != "").any()]
    return Cells(
        [_heading(name, currency) for name in kept],
        [pd.api.types.is_numeric_dtype(table[name]) for name in kept],
        text[kept].to_numpy().tolist(),
    )


def _is_cost(name: str) -> bool:
    return name.endswith("cost") or name == "cost_per_confidence"


def _heading(name: str, currency: str) -> str:
    if name.startswith("storage_mwh["):
        return f"{name.removeprefix('storage_mwh[')[:-1]} (MWh)"
    unit = f"million {currency}/yr" if _is_cost(name) else None
    for suffix, symbol in _UNITS.items():
        if name.endswith(suffix) and name not in _HEADINGS:
            name, unit = name.removesuffix(suffix), symbol
    words = _HEADINGS.get(name) or name.removeprefix("is_").replace("_", " ").capitalize()
    return f"{words} ({unit})" if unit else words


def _cell(name: str, value: Any) -> str:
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
        return f"{value / 1e6:,.1f}"
    if name in _SMALL_SHARES:
        return f"{100 * value:.2g}%" if value >= 1e-6 else f"{value:.5%}"
    if "[" not in name and any(part in name for part in _SHARES):
        return f"{value:.1%}"
    return f"{value:,.0f}" if float(value).is_integer() or abs(value) >= 100 else f"{value:.3g}"
