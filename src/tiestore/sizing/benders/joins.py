"""Where the history is cut into blocks, and the rows that only the cutting calls for."""

import numpy as np
import xarray as xr

from tiestore.model.builder import Builder
from tiestore.model.storage import efficiency, floor_mwh
from tiestore.sizing.benders import tuning


def first_hours(hours: int, stages: int = 1) -> np.ndarray:
    """``hours`` are those of one stage."""
    count = max(1, hours // tuning.BLOCK_HOURS)
    return np.arange(count * stages) * hours // count


def add_join_limits(model: Builder) -> None:
    """Both are implied by the whole model, but not once its linking constraints are only priced:

    capacity ≥ min_level·installed        a cycle's fall beyond any depth ≤ discharge/η + leaked
    """
    model.require("join_floor", model["capacity"] - floor_mwh(model), ">=")
    hours = model.sizes["hour"]
    is_first = xr.Variable("hour", np.isin(np.arange(hours), first_hours(hours)))
    beyond = model["depth_beyond"] - model["discharge"] * (1 / efficiency(model)) - model["leaked"]
    model.require(
        "join_beyond", beyond, "<=", where=is_first & (model.columns["depth_beyond"] >= 0)
    )
