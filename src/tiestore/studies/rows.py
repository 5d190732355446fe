"""The columns that every study's table has for a plan."""

from pathlib import Path
from typing import Any

import pandas as pd

from tiestore.formats.files import read_csv, read_json


def plan_row(folder: Path, regions: list[str]) -> dict[str, Any]:
    """A plan with no solution keeps its row, with its status and empty figures."""
    summary = read_json(folder / "summary.json")
    sizes = {name: summary["storage"].get(name, {}).get("energy_mwh") for name in regions}
    shortfalls = summary.get("shortfalls", [])
    at_limit = [name for name, size in summary["storage"].items() if size.get("at_max_modules")]
    notes = [f"{name} is at max_modules" for name in at_limit]
    return {
        "plan": folder.name,
        "status": summary["status"],
        **size_columns(sizes),
        "cost": summary["true_cost"],
        **{key: summary[key] for key in ("objective", "bound", "gap", "seconds")},
        "cpu_seconds": summary.get("cpu_seconds"),
        "note": "; ".join(notes + [each["message"] for each in shortfalls[:1]]),
    }


def size_columns(sizes_mwh: dict[str, Any]) -> dict[str, Any]:
    known = None not in sizes_mwh.values()
    by_region = {f"storage_mwh[{name}]": size for name, size in sizes_mwh.items()}
    return {**by_region, "storage_mwh": sum(sizes_mwh.values()) if known else None}


def sweep_table(key: str, plans: dict[Any, Path], regions: list[str]) -> pd.DataFrame:
    rows = [{key: value, **plan_row(folder, regions)} for value, folder in plans.items()]
    table = pd.DataFrame(rows)
    numbers = table.columns.difference([key, "plan", "status", "note"])
    return table.astype(dict.fromkeys(numbers, float))


def with_failures(table: pd.DataFrame, monte_carlo: dict[str, Path]) -> pd.DataFrame:
    """Add each plan's count of failed Monte Carlo scenarios, in all and by cause."""
    rows = []
    for plan in table["plan"]:
        scenarios = read_csv(monte_carlo[plan])
        missed = scenarios[["lost_load_mwh", "extra_curtailment_mwh"]] > 0
        counts = [len(missed), missed.any(axis=1).sum(), *missed.sum()]
        rows.append(counts if len(missed) else [None] * len(counts))
    columns = ["scenarios", "failures", "lost_load_failures", "curtailment_failures"]
    return pd.concat([table, pd.DataFrame(rows, columns=columns, dtype="Int64")], axis=1)
