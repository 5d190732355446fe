"""A study's typical days as a case."""

import xarray as xr

from tiestore.errors import InputError
from tiestore.formats.case import Case
from tiestore.history.named import with_named_series
from tiestore.schema.system import System


def typical_case(
    system: System, days: xr.Dataset, selection: xr.Dataset, history: xr.Dataset
) -> Case:
    """With the series that supplies name, as they were on the real days that were selected."""
    dates = selection.swap_dims(day="label")["day"].sel(label=days["day"].values).values
    case = Case(system, with_named_series(days, history, dates))
    if problem := case.series_problem():
        raise InputError(problem)
    return case
