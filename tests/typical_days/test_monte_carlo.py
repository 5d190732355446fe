import numpy as np
import pytest
import xarray as xr
from systems import battery, hours, one_region, unit

from tiestore import solve_case
from tiestore.typical_days.error_sampling import draw_errors
from tiestore.typical_days.monte_carlo import monte_carlo


def outcome(case, *scenarios):
    coords = {"day": case.days["day"], "region": ["a"]}
    errors = xr.DataArray(
        np.array(scenarios)[:, None, :, None], coords, ("scenario", "day", "hour", "region")
    )
    return monte_carlo(case, solve_case(case), errors).iloc[:, 1:].to_numpy()


def test_lost_load_and_extra_curtailment_are_counted_apart():
    case = one_region([unit(min_mw=60)], 90, renewable=10)
    missed = outcome(case, hours(h3=15), hours(h3=35), hours(h3=-25))
    assert missed == pytest.approx(np.array([[0, 0], [15, 0], [0, 5]]))


def test_commitment_is_not_changed():
    spare = unit("spare", 50, min_mw=10)
    assert outcome(one_region([unit(), spare], 90), hours(h3=30))[0, 0] == pytest.approx(20)


def test_a_surplus_cannot_be_burnt_in_the_battery():
    # 5 MW too much all day is 120 MWh. Burning would hide it all; a 10 MWh battery can only
    # take what it then loses by cycling, as it has nowhere to discharge to.
    offer = battery(min_modules=1, max_modules=1, duration_h=0.1, round_trip_efficiency=0.64)
    case = one_region([unit(min_mw=100)], 100, offer)
    assert outcome(case, hours(-5))[0, 1] > 50


def test_a_plan_that_sustains_its_reserve_survives_every_draw():
    case = one_region(
        [unit(min_mw=60, ramp_mw_per_h=5)], 95, battery(round_trip_efficiency=0.9), up=8, down=4
    )
    bounds = xr.Dataset(
        {"lower_mw": -case.days["reserve_down_mw"], "upper_mw": case.days["reserve_up_mw"]}
    )
    drawn = draw_errors(bounds, 20, seed=0).values[:, 0, :, 0]
    assert (drawn.min(), drawn.mean(), drawn.max()) == pytest.approx((-4, 2, 8), abs=0.5)
    assert outcome(case, *drawn, hours(8), hours(-4)).max() == 0
