"""The business cases of the recommendation and the named designs, side by side."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from tiestore.finance.business_case import cash_flow_table
from tiestore.finance.levelised import levelised_cost
from tiestore.finance.owner import OWNER_COLUMNS, owners_view
from tiestore.results.answer import Answer
from tiestore.schema.config import RECOMMENDATION
from tiestore.schema.finance import Financing
from tiestore.schema.system import System

_MAIN = ("capex", "other_capex", "saving_per_year", "saving_per_year_se", "npv", "irr")
_FURTHER = ("payback_years", "lcos_per_mwh", "price_per_mwh", "break_even_price_per_mwh")
_WITHOUT_LOST_LOAD = ("npv_without_lost_load", "irr_without_lost_load")
_OWNERS = ("equity_irr", "equity_npv", "least_debt_cover")
WORTH_COLUMNS = [*_MAIN, *_WITHOUT_LOST_LOAD, *_FURTHER, *_OWNERS]


def business_tables(
    recommended: Answer, designs: Mapping[str, Answer], system: System, financing: Financing
) -> dict[str, pd.DataFrame]:
    answers, rows = {RECOMMENDATION: recommended, **designs}, []
    for name, answer in answers.items():
        levelised = levelised_cost(answer, system, financing)
        lcoe = {"lcoe_per_mwh": levelised.cost_per_mwh if levelised else None}
        rows.append({"design": name} | worth_columns(answer, financing) | lcoe)
    owner = owners_view(recommended, financing)
    return {
        "business_case": pd.DataFrame(rows),
        "savings": savings_table("design", answers),
        "cash_flow": cash_flow_table(recommended.business_case),
        "owner_cash_flow": owner.table if owner else pd.DataFrame(columns=OWNER_COLUMNS),
    }


def worth_columns(answer: Answer, financing: Financing) -> dict[str, Any]:
    row: dict[str, Any] = dict.fromkeys(WORTH_COLUMNS)
    if worth := answer.business_case:
        row |= {key: getattr(worth, key) for key in (*_MAIN, *_FURTHER)}
        in_cash = worth.without_lost_load
        row |= zip(_WITHOUT_LOST_LOAD, (in_cash.npv, in_cash.irr), strict=True)
    if owner := owners_view(answer, financing):
        row |= {key: getattr(owner, key) for key in _OWNERS}
    return row


def savings_table(label: str, answers: Mapping[str, Answer]) -> pd.DataFrame:
    """Each one's saving by its ``cause``, and with several by ``year`` of weather."""
    rows = [
        (name, by, part, saving)
        for name, answer in answers.items()
        if (worth := answer.business_case)
        for by, savings in (("cause", worth.saving_by_cause), ("year", worth.saving_by_year))
        for part, saving in savings.items()
    ]
    return pd.DataFrame(rows, columns=[label, "by", "part", "saving_per_year"])
