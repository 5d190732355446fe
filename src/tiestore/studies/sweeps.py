"""The tables of the sweeps over confidence and segments, and of the large case."""

from pathlib import Path

import pandas as pd

from tiestore.formats.files import read_json
from tiestore.studies.rows import sweep_table


def confidence_table(plans: dict[float, Path], regions: list[str]) -> pd.DataFrame:
    table = sweep_table("confidence", plans, regions)
    ratio = table["cost"] / table["confidence"]
    return table.assign(cost_per_confidence=ratio, is_minimum=ratio == ratio.min())


def segments_table(plans: dict[int, Path], regions: list[str]) -> pd.DataFrame:
    table = sweep_table("segments", plans, regions)
    return table.assign(objective_error=(table["objective"] / table["cost"] - 1).abs())


def scalability_table(plans: dict[bool, Path], regions: list[str]) -> pd.DataFrame:
    """Sizes of the model are those of the last relaxation, which holds only the lines it needed."""
    if not plans:
        return pd.DataFrame(columns=["line_limits", "plan", "status", "seconds", "cost", "note"])
    rows = []
    for folder in plans.values():
        summary = read_json(folder / "summary.json")
        lines = summary.get("binding_lines", [])
        rows.append(
            {
                **summary["model_size"],
                "peak_memory_mb": summary["peak_memory_mb"],
                "binding_lines": len(lines),
                "binding_line_names": "; ".join(lines),
            }
        )
    return pd.concat([sweep_table("line_limits", plans, regions), pd.DataFrame(rows)], axis=1)
