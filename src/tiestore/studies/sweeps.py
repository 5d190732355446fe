"""The tables of the sweeps over confidence and segments, and of the large case."""

import numpy as np
import pandas as pd

from tiestore.results.answer import Optimised
from tiestore.results.shares import cost_share
from tiestore.studies.rows import Swept, sweep_table

NEXT_TO_NO_STORAGE_H = 0.1
"""Storage that holds less than this many hours of the mean load says nothing about sizing."""


def confidence_table(plans: dict[float, Swept], regions: list[str]) -> pd.DataFrame:
    table = sweep_table("confidence", plans, regions)
    # Dividing a profit by the confidence would favour the least of it.
    ratio = (table["cost"] / table["confidence"]) * (np.nan if (table["cost"] <= 0).any() else 1)
    return table.assign(cost_per_confidence=ratio, is_minimum=ratio == ratio.min())


def segments_table(plans: dict[int, Swept], regions: list[str]) -> pd.DataFrame:
    table = sweep_table("segments", plans, regions)
    errors = map(cost_share, (table["objective"] - table["cost"]).abs(), table["cost"])
    return table.assign(objective_error=pd.Series(errors, dtype=float))


def scalability_table(plans: dict[bool, Swept], regions: list[str]) -> pd.DataFrame:
    """Sizes of the model are those of the last relaxation, which holds only the lines it needed."""
    if not plans:
        return pd.DataFrame(columns=["line_limits", "plan", "status", "seconds", "cost", "note"])
    rows = []
    for swept in plans.values():
        answer = swept.plan.optimised
        lines = answer.evaluation.binding_lines
        rows.append(
            {
                **answer.usage.model_size,
                "peak_memory_mb": answer.usage.peak_memory_mb,
                "binding_lines": len(lines),
                "binding_line_names": "; ".join(lines),
                "storage_h_of_load": _hours_of_load(answer),
            }
        )
    table = pd.concat([sweep_table("line_limits", plans, regions), pd.DataFrame(rows)], axis=1)
    table["note"] = [
        "; ".join(filter(None, [note, storage_caveat(table.loc[[row]])]))
        for row, note in table["note"].items()
    ]
    return table


def storage_caveat(scalability: pd.DataFrame) -> str:
    """Empty unless the large case's plans all build next to no storage."""
    hours = scalability.get("storage_h_of_load", pd.Series()).astype(float).max()
    if not hours < NEXT_TO_NO_STORAGE_H:
        return ""
    if not hours:
        return "it builds no storage"
    most_mwh, minutes = scalability["storage_mwh"].max(), 60 * hours
    return f"it builds next to no storage ({most_mwh:,.6g} MWh, {minutes:.2g} min of the mean load)"


def _hours_of_load(answer: Optimised) -> float | None:
    load_mwh = approval.load_mwh if (approval := answer.evaluation.approval) else 0.0
    return answer.sizes.storage_mwh / (load_mwh / 8760) if load_mwh else None
