"""The named designs beside the recommendation."""

from collections.abc import Mapping

import pandas as pd

from tiestore.results.answer import Answer, Replayed
from tiestore.results.assessment import INDICES, Assessment, Risk
from tiestore.results.sizes import Sizes
from tiestore.schema.config import RECOMMENDATION
from tiestore.studies.rows import cost_change
from tiestore.studies.sizing import MISS_COLUMNS, answer_row

_COLUMNS = [
    *("design", "run_with", "sizes", "storage_mwh", "storage_mw", "investment_cost", "cost"),
    *("extra_cost", "cost_change", "lost_mwh_per_year", "lost_days_per_year", "curtailed_share"),
    "missed",
]
_WORTH = ("capex", "saving_per_year", "npv")


def designs_table(
    recommended: Answer, designs: Mapping[str, Answer], risks: Mapping[str, Risk]
) -> pd.DataFrame:
    """``risks`` are by the name of the row, and empty if nothing has outages."""
    unassessed, rows = Assessment.of_no_plan().risk, []
    for name, answer in {RECOMMENDATION: recommended, **designs}.items():
        row = {"design": name, **answer_row(answer)}
        if answer.solved:
            sizes = answer.staging.describe() or _with_power(answer.sizes)
            row |= {"sizes": sizes, "storage_mw": answer.sizes.storage_mw}
        row |= {key: getattr(answer.business_case, key, None) for key in _WORTH}
        rows.append(row | risks.get(name, unassessed).columns(*INDICES))
    risk_columns = list(unassessed.columns(*INDICES))
    table = pd.DataFrame(rows, columns=[*_COLUMNS, *risk_columns, *MISS_COLUMNS, *_WORTH])
    # A cost with foresight is no measure for one that was replayed.
    if isinstance(recommended, Replayed):
        cost = table["cost"].astype(float)
        table = table.assign(extra_cost=cost - cost[0], cost_change=cost_change(cost, recommended))
    return table


def _with_power(sizes: Sizes) -> str:
    parts = [
        f"{sizes.storage_label(*key)} {size.energy_mwh:.10g} MWh at {size.power_mw:.4g} MW"
        for key, size in sizes.storage.items()
        if size.count
    ]
    return "; ".join(filter(None, [*parts, Sizes(sizes.candidates).describe()])) or "nothing"
