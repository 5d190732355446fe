"""A study's results, as the operator's benchmarks replay them."""

from pathlib import Path

import numpy as np
import xarray as xr

from tiestore.formats.case import Case
from tiestore.formats.files import read_dataset
from tiestore.results.answer import load_answer
from tiestore.results.sizes import Sizes
from tiestore.sizing.recommend.history_case import dates_of, on_days

_WEEK = 7


def bound_study(results: Path, days: int) -> tuple[Case, xr.Dataset, Sizes]:
    """Its history, cut to so many days in evenly spread weeks, with the bound's sizes."""
    case = Case.load(results / "cases" / "history.yaml")
    sizes = load_answer(results / "sizing" / "bound").sizes.for_system(case.system)
    dates = dates_of(case)
    firsts = np.linspace(0, len(dates) - _WEEK, max(days // _WEEK, 1)).astype(int)
    case = on_days(case, dates[np.unique(firsts[:, None] + np.arange(_WEEK))])
    return case, read_dataset(results / "work" / "operator_inputs.nc"), sizes


def middle_level(inputs: xr.Dataset) -> float:
    return float(inputs["level"][inputs.sizes["level"] // 2])
