"""Each named design against the recommendation, in words."""

from typing import Any

import pandas as pd

from tiestore.report.adequacy import index_text
from tiestore.report.numbers import amount, money, share
from tiestore.report.standing import name_misses
from tiestore.report.terminal import section
from tiestore.results.assessment import Estimate
from tiestore.results.evaluation import BREACHES

DESIGNS_CAPTION = (
    "Each named design over every hour of history, run by the recommendation's operator. LOLE, "
    "LOLH and EUE, where there are outages, are sampled, with their standard errors."
)


def design_facts(table: pd.DataFrame, currency: str) -> dict[str, dict[str, str]]:
    """By design: its figures by label. The table's first row is the recommendation."""
    ours, *designs = table.astype(object).where(table.notna(), None).to_dict("records")
    return {str(row["design"]): _facts(row, ours, currency) for row in designs}


def design_lines(table: pd.DataFrame, currency: str) -> list[str]:
    return [
        line
        for name, facts in design_facts(table, currency).items()
        for line in section(f"The design '{name}', run by the same operator", facts)
    ]


def _facts(row: dict[Any, Any], ours: dict[Any, Any], currency: str) -> dict[str, str]:
    facts = {"Builds": row["sizes"], "Cost a year": f"{amount(row['cost'])} {currency}"}
    if (extra := row["extra_cost"]) is not None:
        by = "" if row["cost_change"] is None else f" ({share(abs(row['cost_change']))})"
        word = "more than" if extra > 0 else "LESS than"
        more = f"{amount(abs(extra))}{by} {word}" if extra else "the same as"
        facts["Cost a year"] += f", {more} the recommendation"
    if row["npv"] is not None:
        price, saving, npv = (
            money(row[key], currency) for key in ("capex", "saving_per_year", "npv")
        )
        facts["Worth"] = f"{price} to buy, {saving} saved a year, and an NPV of {npv}"
    facts["Lost load"] = f"{amount(row['lost_mwh_per_year'])} MWh a year"
    if row["lole_days"] is not None:
        against = "" if ours["lole_days"] is None else f", against {_how_often(ours)}"
        facts["With outages"] = f"LOLE {_how_often(row)} a year{against}"
    if row["missed"]:
        breaches = {kind: mwh for kind in BREACHES if (mwh := row[f"{kind}_mwh"])}
        facts["Misses"] = name_misses(row["missed"].split(", "), breaches, row["meets_rules"])
    return facts


def _how_often(row: dict[Any, Any]) -> str:
    days, hours = (
        index_text(Estimate(row[index], row[f"{index}_se"], row[f"{index}_upper"]))
        for index in ("lole_days", "lolh")
    )
    return f"{days} days ({hours} hours)"
