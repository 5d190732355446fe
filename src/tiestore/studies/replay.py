"""The tables of the replayed plans, and of the sizes found for each reliability target."""

from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from tiestore.formats.files import read_dataset
from tiestore.operate.replay.scores import replay_scores
from tiestore.schema.system import System
from tiestore.studies.rows import size_columns, sweep_table

SCORES = ["days", "days_served", "days_served_low", "days_served_high", "realised_cost"]


def join_records(records: list[xr.Dataset]) -> xr.Dataset:
    joined = xr.concat(records, "day", data_vars="minimal", coords="minimal", compat="equals")
    return joined.sortby("day")


def join_batches(paths: list[Path]) -> xr.Dataset | None:
    """None if there was no plan to replay."""
    batches = [batch for batch in map(read_dataset, paths) if "lost_mw" in batch]
    return join_records(batches) if batches else None


def scores_of(paths: list[Path]) -> dict[str, Any]:
    record = join_batches(paths)
    return dict.fromkeys(SCORES) if record is None else replay_scores(record)


def replay_table(
    plans: dict[str, Path], records: dict[str, list[Path]], regions: list[str]
) -> pd.DataFrame:
    table = sweep_table("label", plans, regions).drop(columns=["objective", "seconds"])
    scores = pd.DataFrame([scores_of(records[plan]) for plan in table["plan"]], dtype=float)
    return pd.concat([table.rename(columns={"cost": "planned_cost"}), scores], axis=1)


def reliability_table(
    found: list[dict[str, Any]], records: list[list[Path]], system: System, main_target: float
) -> pd.DataFrame:
    """The sizes come from training days; every figure from ``days`` on is of the test days."""
    offers = {
        name: next(iter(region.technologies), None) for name, region in system.regions.items()
    }
    module_mwh = {name: offer.module_mwh if offer else 0.0 for name, offer in offers.items()}
    rows = []
    for sizes, paths in zip(found, records, strict=True):
        scores = scores_of(paths)
        sizes_mwh = {name: sizes["modules"].get(name, 0) * mwh for name, mwh in module_mwh.items()}
        rows.append(
            {
                "target": sizes["target"],
                "is_main_target": sizes["target"] == main_target,
                **size_columns(sizes_mwh),
                "training_days": sizes["training_days"],
                "training_days_served": sizes["training_days_served"],
                "reached_in_training": sizes["reached"],
                **scores,
                "met_on_test_days": scores["days_served"] >= sizes["target"],
                "note": sizes["shortfall"],
            }
        )
    return pd.DataFrame(rows)
