import numpy as np
import pytest
import xarray as xr
from forecast.synthetic import make_forecasts

from tiestore.errors import InputError
from tiestore.forecast.typical_days import case_days, select_days
from tiestore.formats.files import read_dataset, write_dataset
from tiestore.schema.forecast import TypicalDays

FORECASTS = make_forecasts(regions=("west", "east"))
DAYS = FORECASTS["day"].values


def test_one_day_a_season_is_the_brute_force_medoid():
    load, wind, pv = FORECASTS["forecast_mw"].values
    profiles = np.stack([load, wind + pv])

    def medoid(first):
        def total(day):
            others = range(first, first + 24)
            return sum(np.linalg.norm(profiles[:, :, day] - profiles[:, :, o]) for o in others)

        return DAYS[min(range(first + 1, first + 24), key=total)]

    selection = select_days(FORECASTS, TypicalDays(), 0)
    np.testing.assert_array_equal(selection["day"], [medoid(0), medoid(30)])
    assert selection["label"].values.tolist() == ["wet", "dry"]
    assert selection["weight"].values.tolist() == [165, 200]


def test_weights_follow_the_sizes_of_clear_clusters():
    forecasts = FORECASTS.copy(deep=True)
    forecasts["forecast_mw"].values[0, 0, [*range(6), *range(30, 42)]] += 10_000
    selection = select_days(forecasts, TypicalDays(per_season=2), 0)
    assert selection["label"].values.tolist() == ["wet-1", "wet-2", "dry-1", "dry-2"]
    np.testing.assert_allclose(selection["weight"], [165 / 4, 165 * 3 / 4, 100, 100])


def test_test_days_change_no_typical_day():
    changed = FORECASTS.copy(deep=True)
    for name in ("forecast_mw", "actual_mw", "error_mw"):
        changed[name].values[..., FORECASTS["is_test"].values, :] *= 3
    settings = TypicalDays(per_season=3)
    xr.testing.assert_identical(
        select_days(changed, settings, 0), select_days(FORECASTS, settings, 0)
    )


def test_more_days_than_a_season_has_are_refused():
    with pytest.raises(InputError, match=r"typical_days\.per_season: season 'wet' has 24"):
        select_days(FORECASTS, TypicalDays(per_season=25), 0)


def test_case_days_hold_forecasts_and_clipped_bounds(tmp_path):
    write_dataset(tmp_path / "days.nc", select_days(FORECASTS, TypicalDays(), 0))
    selection = read_dataset(tmp_path / "days.nc")
    lower_mw = xr.zeros_like(FORECASTS["error_mw"]).expand_dims(level=[0.9]).copy()
    lower_mw[..., :3] = [-30.26, -4.0, 5.0]
    bounds = xr.Dataset({"lower_mw": lower_mw, "upper_mw": lower_mw + 10})
    days = case_days(FORECASTS, bounds, selection, 0.9)
    assert days["load_mw"].dims == ("day", "hour", "region")
    assert set(days.coords) == {"day", "hour", "region"}
    assert days["day"].values.tolist() == ["dry", "wet"]
    assert days["weight"].values.tolist() == [200, 165]
    wet = days.sel(day="wet", region="west")
    assert wet["reserve_up_mw"].values[:3].tolist() == [0, 6, 15]
    assert wet["reserve_down_mw"].values[:3].tolist() == [30.3, 4, 0]
    load, wind, pv = FORECASTS["forecast_mw"].sel(region="west", day=selection["day"][0]).values
    np.testing.assert_allclose(wet["load_mw"], load, atol=0.05)
    np.testing.assert_allclose(wet["renewable_mw"], wind + pv, atol=0.05)
    with pytest.raises(InputError, match=r"level 0\.8"):
        case_days(FORECASTS, bounds, selection, 0.8)
