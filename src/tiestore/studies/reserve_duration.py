"""For how many hours on end errors keep their sign: as the paper samples them, and in fact."""

from itertools import groupby

import numpy as np
import pandas as pd
import xarray as xr

LONGEST_H = 8
SHARE_COLUMNS = [
    *(f"share_{hours}h" for hours in range(1, LONGEST_H)),
    f"share_{LONGEST_H}h_or_more",
]


def run_lengths(days_mw: np.ndarray) -> np.ndarray:
    """Lengths of the runs of one sign in each row. A run ends with its day, and at a zero."""
    runs = (len(list(run)) for day in days_mw for sign, run in groupby(np.sign(day)) if sign)
    return np.fromiter(runs, int)


def reserve_duration_table(sampled_mw: xr.DataArray, real_mw: xr.DataArray) -> pd.DataFrame:
    """Both have a ``season`` coordinate along ``day``."""
    rows = []
    for source, errors in (("sampled", sampled_mw), ("real", real_mw)):
        for region in errors["region"].values:
            for season in pd.unique(errors["season"].values):
                own = errors.sel(region=region).isel(day=(errors["season"] == season).values)
                lengths = run_lengths(own.transpose(..., "hour").values.reshape(-1, 24))
                counts = np.bincount(lengths.clip(max=LONGEST_H), minlength=LONGEST_H + 1)[1:]
                rows.append([source, region, season, len(lengths), *counts / max(len(lengths), 1)])
    return pd.DataFrame(rows, columns=["errors", "region", "season", "runs", *SHARE_COLUMNS])
