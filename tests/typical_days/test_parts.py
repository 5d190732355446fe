"""The parts of a real project in the paper's Monte Carlo check and in its replay."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from parts import CHEAP, PARTS, YEAR, alone, linked, plan_of, spilling
from systems import hours

from tiestore import solve_case
from tiestore.studies.held_out.record import replay
from tiestore.studies.held_out.scores import replay_scores
from tiestore.typical_days.monte_carlo import monte_carlo


def missed(case, **errors_mw):
    """Lost load and extra curtailment, if net load is this much higher at 18:00."""
    errors = 0 * case.days["load_mw"].expand_dims(scenario=1)
    for region, error_mw in errors_mw.items():
        errors.loc[{"region": region, "hour": 18}] = error_mw
    return monte_carlo(case, solve_case(case), errors).iloc[0, 1:].tolist()


def test_monte_carlo_calls_every_technology():
    assert missed(PARTS["technologies"].case, a=4) == pytest.approx([4, 0])


def test_monte_carlo_keeps_to_the_power_that_was_built():
    assert missed(PARTS["shortest duration"].case, a=4) == pytest.approx([4, 0])


def test_monte_carlo_counts_the_loss():
    assert missed(linked(40, b=CHEAP | {"count": 0}, loss=0.2), b=50) == pytest.approx([10, 0])


def test_monte_carlo_buys_up_to_each_hours_limit_and_cannot_turn_fixed_supply_down():
    market = {"max_mw": [100] * 18 + [35] * 6, "cost_per_mwh": 1}
    case = alone(50, market=market, fixed={"name": "nuclear", "mw": 20})
    assert missed(case, a=8) == pytest.approx([3, 0])
    assert missed(case, a=-34) == pytest.approx([0, 4])


def test_monte_carlo_curtails_what_was_held_as_reserve():
    assert missed(alone(50, 50, 30, planning={"curtailment_as_reserve": True}), a=-32) == [0, 2]


def replayed(case, plan=None, count=2):
    """The case's day, perfectly forecast and run ``count`` times with its plan's sizes."""
    days = case.days.drop_vars("weight").isel(day=[0] * count)
    inputs = days.assign(
        {
            f"{kind}_{name}": days[name]
            for kind in ("forecast", "actual")
            for name in ("load_mw", "renewable_mw")
        }
    ).drop_vars(["load_mw", "renewable_mw"])
    inputs["persistence"] = xr.zeros_like(days["region"], float)
    inputs["season_days"] = "season_name", [float(YEAR)]
    inputs = inputs.assign_coords(
        day=pd.date_range("2024-01-01", periods=count),
        season_name=["all"],
        season=("day", ["all"] * count),
        is_test=("day", np.ones(count, bool)),
    )
    return replay(case.system, (plan or solve_case(case)).sizes, inputs)


# The paper's operator sees one day at a time, so it keeps no rule that reaches past midnight.
# It also holds storage half full, which leaks.
BEYOND_A_DAY = (
    *("least energy", "renewable rule", "steps", "obligation that is paid for"),
    "self-discharge",
)


@pytest.mark.parametrize("name", [name for name in PARTS if name not in BEYOND_A_DAY])
def test_a_day_that_was_foreseen_is_replayed_at_the_plans_cost(name):
    scores = replay_scores(replayed(PARTS[name].case, plan_of(name)))
    assert scores["lost_mwh_per_year"] == 0
    # Its peak lasts until midnight, so the 20 MWh that two days begin with are not put back.
    borrowed = 10 * 20 / 2 * (name == "longest duration")
    assert scores["realised_cost"] == pytest.approx(YEAR * (PARTS[name].cost_a_day - borrowed))


def test_the_replay_keeps_the_steps_of_a_day():
    record = replayed(linked(hours(50, h12=70), blocks=[[10, 12]]))
    np.testing.assert_allclose(record["thermal_mw"].sel(region="b"), [hours(h12=20)] * 2)


def test_monte_carlo_burns_no_surplus_in_a_link():
    assert missed(spilling(), a=-7) == pytest.approx([0, 7])


def test_a_sliver_of_a_unit_is_started_if_load_depends_on_it():
    case = alone(50, thermal=[CHEAP | {"max_mw": 2000}])
    assert replay_scores(replayed(case))["lost_mwh_per_year"] == 0
