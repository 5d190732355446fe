"""What the operator expects of the hours ahead, and the bounds round it."""

import numpy as np
import pandas as pd
import xarray as xr
from operated import alone, weather

from tiestore.results.sizes import Sizes
from tiestore.schema.forecast import Intervals
from tiestore.simulate.inputs import drop_shares, operator_inputs
from tiestore.simulate.outlook import Outlooks
from tiestore.simulate.settings import Policy


def test_a_drop_is_weighed_by_the_forecast():
    forecast, actual = np.array([0, 1, 9, 90.0]), np.array([5, 0, 4.5, 99.0])
    # Of the 100 MW forecast, 90 fell short by nothing, 9 by half, and 1 by all.
    assert drop_shares(forecast, actual, np.array([0.7, 0.9, 0.99])).tolist() == [0, 0.5, 1]
    assert drop_shares(0 * forecast, actual, np.array([0.9])).tolist() == [0]


def test_what_is_expected_uses_no_later_error_and_its_bounds_hold():
    days, when = 40, ("series", "region", "day", "hour")
    forecast = np.zeros((3, 1, days, 24))
    forecast[0] = 300

    def outlooks(error):
        actual = forecast.copy()
        actual[0, 0] += error
        forecasts = xr.Dataset(
            {
                "forecast_mw": (when, forecast),
                "actual_mw": (when, actual),
                "error_mw": (when[1:], error[None]),
                "season_days": 365,
            },
            {
                "series": ["load", "wind", "pv"],
                "region": ["a"],
                "hour": range(24),
                "day": pd.date_range("2024-01-01", periods=days),
                "is_test": ("day", np.arange(days) >= 30),
            },
        )
        case = alone([], actual[0, 0])
        inputs = operator_inputs(forecasts, Intervals(bandwidth="paper"), [0.9], 0)
        return Outlooks(case, inputs, Sizes({}), Policy(0.9), 24, 8)

    error = weather(days, 0, 100, 20) - 100
    changed = error + 50 * (np.arange(days * 24).reshape(days, 24) >= 35 * 24 + 14)
    before, after = outlooks(error), outlooks(changed)
    for name in ("load_mw", "up_mw", "down_mw"):
        one, other = (getattr(each.of_day(35), name) for each in (before, after))
        assert np.array_equal(one[:14], other[:14]) and not np.array_equal(one[14], other[14])
    high = np.array(
        [(each.load_mw + each.up_mw)[:20, :, 0] for each in map(before.of_day, range(days))]
    )
    for lead in (1, 4):
        assert 0.9 < np.mean(300 + error[:, lead : 20 + lead] <= high[..., lead]) < 0.99
