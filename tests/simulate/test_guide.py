"""Long storage, water and large units, whose worth lies beyond the operator's horizon."""

import numpy as np
import pytest
from operated import PRICED, alone, history, operated, sized, told
from systems import battery, hours, link, unit

from tiestore.errors import InputError
from tiestore.formats.case import Case
from tiestore.schema.operator import Operator
from tiestore.schema.reading import validate
from tiestore.simulate.built_system import BuiltSystem
from tiestore.simulate.guide import seasonal_guide
from tiestore.simulate.settings import Settings
from tiestore.simulate.unit_commitment import UnitCommitment

BASE, PEAKER = unit("base", 30, max_mw=70), unit("peaker", 300, max_mw=60)


def cavern(mwh=20_000, efficiency=0.64):
    keys = {"existing_mwh": mwh, "existing_mw": 50, "round_trip_efficiency": efficiency}
    return battery(max_modules=0, energy_cost_per_mwh=0, **keys)


def daily(*spells):
    """``daily((3, 50), (2, 80))`` is three days at 50 MW and two at 80."""
    return [hours(mw) for days, mw in spells for _ in range(days)]


def cost_of(plan, days):
    return plan.summary["replayed_cost"] * days / 365


@pytest.mark.parametrize("price", [5000, None])
def test_a_long_store_gives_back_what_it_began_with(price):
    case = alone([BASE, PEAKER], daily((20, 60)), cavern())
    case = Case(case.system.changed(economics={"lost_load_cost_per_mwh": price}), case.days)
    plan, _ = operated(case)
    assert plan.summary["meets_rules"] and not plan.summary["missed_rules"]
    assert cost_of(plan, 20) == pytest.approx(480 * 60 * 30, rel=1e-4)


def test_a_long_store_is_filled_for_a_season_that_is_weeks_away():
    """Three weeks spare 20 MW, of which 12.8 come back in the three that lack 10."""
    plan, _ = operated(alone([BASE, PEAKER], daily((21, 50), (21, 80)), cavern()))
    least, without = 504 * (50 + 70 + 10 / 0.64) * 30, 504 * ((50 + 70) * 30 + 10 * 300)
    assert 0.85 < (without - cost_of(plan, 42)) / (without - least) <= 1
    assert "this history's own" in plan.summary["notes"][0]


def test_water_is_kept_for_the_weeks_that_cannot_do_without():
    hydro = {"max_mw": 60, "annual_energy_mwh": 8760 * 20}
    plan, _ = operated(alone([BASE], daily((21, 60), (21, 105)), hydro=hydro))
    assert plan.summary["lost_mwh_per_year"] == 0
    assert cost_of(plan, 42) == pytest.approx(504 * (60 + 105 - 40) * 30, rel=0.01)


def test_the_guide_values_water_at_the_fuel_that_it_saves():
    case = alone([BASE, PEAKER], daily((10, 100)), hydro={"max_mw": 60, "annual_energy_mwh": 87600})
    guide = seasonal_guide(BuiltSystem(case, sized(case)), Settings())
    assert guide.value == pytest.approx(np.full((11, 1), 300))


def test_with_several_years_a_years_guide_comes_from_the_others():
    """Only the first year needs its water in winter, and only the second in summer."""
    hydro = {"max_mw": 40, "annual_energy_mwh": 24 * 100 * 20}
    load = daily((100, 90), (265, 60), (150, 60), (100, 90), (115, 60))
    case = alone([BASE, PEAKER], load, hydro=hydro)
    guide = seasonal_guide(BuiltSystem(case, sized(case)), Settings())
    used_mw = hydro["annual_energy_mwh"] / 8760 - np.diff(guide.standing_mwh[:, 0]) / 24
    assert used_mw[[50, 200, 365 + 50, 365 + 200]] == pytest.approx([0, 20, 20, 0], abs=1)


def test_a_large_unit_stops_for_a_valley_that_rounding_up_would_flood():
    keys = {"count": 3, "max_mw": 50, "min_mw": 30, "min_up_h": 6, "min_down_h": 6, "notice_h": 3}
    kind = unit("coal", 30, start_cost=40_000, **keys)
    day = np.r_[[75] * 8, [120] * 16]
    plan, log = operated(alone([kind], [day] * 4))
    assert not plan.summary["breaches_mwh"] and plan.summary["lost_mwh_per_year"] == 0
    assert log["unit_online"].sum(axis=1).tolist() == np.tile(2 + (day > 100), 4).tolist()


def test_a_unit_that_no_day_needs_is_stopped_however_dear_its_start():
    idler = unit("idler", 100, min_mw=10, start_cost=1e6)
    plan, _ = operated(alone([unit(), idler], daily((5, 50))))
    assert cost_of(plan, 5) == pytest.approx(120 * 50 * 10)


@pytest.mark.parametrize("loss", [0, 0.03])
def test_wind_is_curtailed_where_it_blows_and_no_two_links_oppose(loss):
    links = [link(name=name, min_mw=-80, max_mw=80, loss=loss) for name in ("ac", "dc")]
    regions = {"a": {}, "b": {"thermal": [unit()]}}
    wind = {"a": [hours(300), hours(20)], "b": [hours(30), hours(200)]}
    case = history(regions, {"a": 40, "b": 100}, wind, links=links, **PRICED)
    _, log = operated(case, inputs=told(case, spread_mw=20))
    arriving_mw = np.repeat([70, -20], 24)
    assert log["flow"].sum(axis=1) == pytest.approx(arriving_mw / (1 - loss), abs=1e-4)
    assert log["flow"].prod(axis=1).min() > -1e-6


@pytest.mark.parametrize("standard", [{}, {"max_lost_share": 0.5}])
def test_each_hours_price_is_the_cost_of_one_more_mwh(standard):
    case = alone([BASE, PEAKER], hours(50, h3=10, h8=100, h9=140), renewable=hours(h3=30))
    plan, _ = operated(Case(case.system.changed(reliability=standard), case.days))
    expected = hours(30, h3=0, h8=300, h9=5000)
    assert plan.prices["price_per_mwh"].to_numpy() == pytest.approx(expected)


@pytest.mark.parametrize(("horizon_h", "every_h"), [(24, 3), (40, 6)])
def test_the_operator_plans_as_far_and_as_often_as_it_is_told(horizon_h, every_h, monkeypatch):
    case = alone([unit(), unit("spare", 50, min_mw=10, notice_h=0)], daily((3, 60)))
    told_to = {"horizon_h": horizon_h, "commit_every_h": every_h}
    schedules, commit = [], UnitCommitment.commit

    def watched(commitment, now):
        schedules.append(commit(commitment, now))
        return schedules[-1]

    monkeypatch.setattr(UnitCommitment, "commit", watched)
    operated(Case(case.system.changed(operator=told_to), case.days))
    assert [(each.made_at, len(each.online)) for each in schedules if each.made_at < 24] == [
        (hour, horizon_h) for hour in range(0, 24, every_h)
    ]


def test_a_horizon_that_ends_before_the_next_commitment_is_refused():
    with pytest.raises(InputError, match=r"horizon_h \(24\) must be at least twice commit_every_h"):
        validate(Operator, {"commit_every_h": 13}, "config.yaml")
