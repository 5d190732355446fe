"""The table of the paper's plans, replayed by their own rules."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from tiestore.formats.files import read_dataset
from tiestore.studies.held_out.scores import replay_scores
from tiestore.studies.rows import Swept, sweep_table

SCORES = ["days", "days_served", "days_served_low", "days_served_high", "realised_cost"]


def join_records(records: list[xr.Dataset]) -> xr.Dataset:
    joined = xr.concat(records, "day", data_vars="minimal", coords="minimal", compat="equals")
    return joined.sortby("day")


def join_batches(paths: list[Path]) -> xr.Dataset | None:
    """None if there was no plan to replay."""
    batches = [batch for batch in map(read_dataset, paths) if "lost_mw" in batch]
    return join_records(batches) if batches else None


def scores_of(record: xr.Dataset | None) -> dict[str, Any]:
    return dict.fromkeys(SCORES) if record is None else replay_scores(record)


def replay_table(
    plans: dict[str, Swept], records: Mapping[str, xr.Dataset | None], regions: list[str]
) -> pd.DataFrame:
    table = sweep_table("label", plans, regions).drop(columns=["objective", "seconds"])
    scores = pd.DataFrame([scores_of(records[plan]) for plan in table["plan"]], dtype=float)
    return pd.concat([table.rename(columns={"cost": "planned_cost"}), scores], axis=1)
