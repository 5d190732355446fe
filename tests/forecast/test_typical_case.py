"""Named series, from a history to the typical days' case and its file."""

import numpy as np
import pytest
import xarray as xr
from forecast.synthetic import make_forecasts

from tiestore.errors import InputError
from tiestore.forecast.typical_bounds import typical_days_at
from tiestore.forecast.typical_case import typical_case
from tiestore.forecast.typical_days import select_days
from tiestore.formats.case import Case
from tiestore.schema.forecast import Intervals, TypicalDays
from tiestore.schema.system import System

FORECASTS = make_forecasts(regions=("west", "east"))
SELECTION = select_days(FORECASTS, TypicalDays(per_season=2), 0)
DAYS = typical_days_at(FORECASTS, SELECTION, Intervals(), None, 0)
DATES = FORECASTS["day"].values


def history(offset=0.0):
    """Only the west has the series, whose value tells its day and hour."""
    west = 100.0 * np.arange(len(DATES))[:, None] + np.arange(24) + offset
    return xr.Dataset(
        {"named_value": (("named", "region", "day", "hour"), [[west, west * np.nan]])},
        {"named": ["river"], "region": ["west", "east"], "day": DATES, "hour": range(24)},
    )


def saved(west, folder, **keys):
    system = System(regions={"west": west, "east": {}})
    typical_case(system, DAYS, SELECTION, history(**keys)).save(folder / "case.yaml")
    return (folder / "case-days.csv").read_text().splitlines()[0].split(",")


def test_each_typical_day_carries_its_own_real_values(tmp_path):
    assert saved({"fixed": {"name": "dam", "mw": "river"}}, tmp_path)[8:] == ["river"]
    river = Case.load(tmp_path / "case.yaml").days["river"]
    for date, label in zip(SELECTION["day"].values, SELECTION["label"].values, strict=True):
        expected = 100 * np.flatnonzero(date == DATES) + np.arange(24)
        np.testing.assert_array_equal(river.sel(day=label, region="west"), expected)


def test_a_case_that_names_no_series_has_the_released_columns(tmp_path):
    assert saved({}, tmp_path) == [
        *("day", "weight", "hour", "region", "load_mw", "renewable_mw"),
        *("reserve_up_mw", "reserve_down_mw"),
    ]


def test_a_price_may_be_negative_but_an_output_may_not(tmp_path):
    saved({"market": {"max_mw": 5, "cost_per_mwh": "river"}}, tmp_path, offset=-1e5)
    with pytest.raises(InputError, match=r"regions.west.fixed\[0\].mw: the series 'river' falls"):
        saved({"fixed": {"name": "dam", "mw": "river"}}, tmp_path, offset=-1e5)
