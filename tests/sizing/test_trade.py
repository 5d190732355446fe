"""What only a history has of sales and availability, worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from histories import history
from parts import alone
from systems import battery, link, unit

from tiestore import InputError, load_case, size_case, solve_case, verify_plan
from tiestore.formats.case import Case
from tiestore.report.terminal import describe_plan
from tiestore.report.trade import obligations_table
from tiestore.sizing.benders import tuning

# From Friday, 1 January 2021, to 14 February.
HOUR = np.arange(45 * 24)
A_YEAR = 8760 / len(HOUR)
CHEAP, DEAR = unit("coal", 10, max_mw=100), unit("gas", 100, max_mw=100)


def cost(case):
    """Over the history's own hours."""
    plan = size_case(case)
    assert plan.status == "optimal"
    return plan.summary["true_cost"] * case.days.sizes["hour"] / 8760


def promising(per, windy, hours=None, **terms):
    """20 MW of wind in the ``windy`` hours, for a buyer of 10 MW who pays nothing."""
    sale = {"max_mw": 10, "price_per_mwh": 0, "obligations": {"share": 0.5, "per": per, **terms}}
    columns = {"renewable_mw": {"a": 20 * windy}}
    return history({"a": {"sales": sale}}, {"a": 0 * windy}, hours, columns)


@pytest.mark.parametrize(
    ("per", "short_days"),
    # Only the first 20 days are windy: all of three weeks' needs, and January's.
    [("year", 45 / 2 - 20), ("month", 14 / 2), ("week", 7 / 2 - 3 + 21 / 2), ("day", 25 / 2)],
)
def test_each_period_pays_for_its_own_shortfall(per, short_days):
    case = promising(per, HOUR < 20 * 24, penalty_per_mwh=7)
    assert cost(case) == pytest.approx(short_days * 240 * 7, rel=1e-5)


def test_results_give_each_periods_share_and_penalty():
    table = obligations_table(
        size_case(promising("month", HOUR < 240, penalty_per_mwh=7)).evaluation
    )
    assert table["period"].tolist() == ["2021-01-01", "2021-02-01"]
    assert table["met_share"].tolist() == pytest.approx([10 / 31, 0])
    assert table["penalty"].tolist() == pytest.approx([5.5 * 240 * 7, 7 * 240 * 7])


def test_a_month_reaches_across_a_gap():
    hour = np.arange(480)
    case = promising("month", hour < 240, hour + 48 * (hour >= 240), penalty_per_mwh=7)
    assert cost(case) == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("per", ["month", "year"])
def test_an_obligation_that_no_size_can_meet_is_named(per):
    plan = size_case(promising(per, HOUR < 20 * 24))
    assert plan.status == "infeasible"
    keys = [each["key"] for each in plan.summary["shortfalls"]]
    assert keys == ["regions.a.sales[0].obligations[0].share"]


def short_of_supply(days, **sections):
    """100 MW for a load of 80 that is 120 at 18:00, and a buyer of 50 MW who pays 1,000."""
    region = {"thermal": [CHEAP], "sales": {"max_mw": 50, "price_per_mwh": 1000}}
    load = np.where(np.arange(24 * days) % 24 == 18, 120, 80)
    return history({"a": region}, {"a": load}, **sections)


@pytest.mark.parametrize("days", [2, 21])
@pytest.mark.parametrize(
    "sections",
    [{"economics": {"lost_load_cost_per_mwh": 300}}, {"reliability": {"max_lost_share": 0.1}}],
)
def test_no_load_is_lost_to_serve_a_sale(days, sections):
    case = short_of_supply(days, **sections)
    plan = size_case(case)
    sold, lost = -plan.supplies["output_mw"].to_numpy(), plan.regions["lost_mw"].to_numpy()
    assert np.minimum(sold, lost).max() < 1e-6
    assert 0.95 * days * 23 * 20 < sold.sum() < days * 23 * 20 + 1e-6
    assert plan.status == "feasible" or sold.sum() == pytest.approx(days * 23 * 20)
    assert any("worth more than lost load" in note for note in plan.summary["notes"])
    plan.supplies.loc[0, "output_mw"], plan.regions.loc[0, "lost_mw"] = -30, 10
    assert "it is sold to as load is lost" in verify_plan(case, plan).describe()


@pytest.mark.parametrize(("price", "is_warned"), [(60, True), (40, False)])
def test_buying_and_selling_at_one_place_is_warned_of(price, is_warned):
    region = {
        "market": {"max_mw": 30, "cost_per_mwh": 50},
        "sales": {"max_mw": 10, "price_per_mwh": price},
    }
    notes = size_case(history({"a": region}, {"a": np.full(48, 5)})).summary["notes"]
    assert (
        any("buys and sells in the same hours, 87,600 MWh" in each for each in notes) == is_warned
    )


def test_a_base_is_sized_from_a_per_unit_series_and_speaks_of_profit(tmp_path):
    wind = {"cost_per_mw": 1000, "max_mw": 500, "installed_mw": 1, "existing_mw": 0}
    region = {"candidates": {"wind": wind}, "sales": {"max_mw": 40, "price_per_mwh": 1}}
    case = history({"a": region}, {"a": np.zeros(48)}, columns={"wind_mw": {"a": 0.5}})
    case.save(tmp_path / "case.yaml")
    plan = size_case(load_case(tmp_path / "case.yaml"))
    assert plan.summary["added"]["wind_mw"]["a"] == pytest.approx(80, rel=1e-4)
    assert plan.summary["objective"] == pytest.approx(80_000 - 40 * 8760, rel=1e-5)
    assert "Profit a year" in (said := describe_plan(plan.optimised)) and "Lost" not in said


def test_scales_count_from_the_table_however_often_a_case_is_copied(tmp_path):
    region = {"thermal": [CHEAP], "load_scale": 2, "renewable_scale": 0}
    case = history({"a": region}, {"a": np.full(48, 30)}, columns={"renewable_mw": {"a": 10}})
    case.save(tmp_path / "case.yaml")
    assert cost(load_case(tmp_path / "case.yaml")) == pytest.approx(48 * 60 * 10)
    assert cost(case.with_changes({"regions.a.renewable_scale": 1.5})) == pytest.approx(48 * 450)


def maintained(outage, **keys):
    coal = CHEAP | {"count": 2, "max_mw": 30, "min_mw": 10, "dated_outages": outage} | keys
    columns = {"renewable_mw": {}, "units": {"a": np.where(HOUR < 5, 0, 2)}}
    return history({"a": {"thermal": [coal, DEAR]}}, {"a": np.full(len(HOUR), 50)}, None, columns)


@pytest.mark.parametrize(
    ("outage", "keys", "dear_mwh"),
    [
        ({"first": "2021-01-10", "last": "2021-01-11"}, {}, 48 * 20),
        ({"first": "2021-01-10 08:00", "last": "2021-01-10 09:00", "count": 2}, {}, 2 * 50),
        ({"first": "1999-12-20", "last": "2000-01-02", "every_year": True}, {}, 48 * 20),
        ({"first": "2021-01-10", "last": "2021-01-10"}, {"must_run": True, "min_down_h": 40}, 480),
        (None, {"available": "units"}, 5 * 50),
    ],
)
def test_units_that_are_out_do_not_run(outage, keys, dear_mwh):
    case = maintained(outage, **keys)
    assert cost(case) == pytest.approx(len(HOUR) * 500 + 90 * dear_mwh, rel=1e-5)
    complaint = verify_plan(case, size_case(maintained(None))).describe()
    assert "more units are online than are available" in complaint


def test_an_outage_outside_the_history_is_told():
    notes = size_case(maintained({"first": "2030-01-01", "last": "2030-01-02"})).summary["notes"]
    assert "regions.a.thermal[0].dated_outages[0] falls in no hour" in notes[0]


def test_a_pole_that_is_out_takes_its_share_of_what_is_added():
    out = {"first": "2021-01-01", "last": "2021-01-01"}
    tie = link(max_mw=20, poles=2, dated_outages=out, candidate={"cost_per_mw": 1, "max_mw": 200})
    case = history({"a": {"thermal": [CHEAP]}, "b": {}}, {"b": np.full(48, 50)}, links=[tie])
    assert size_case(case).summary["added"]["link_mw"]["dc"] == pytest.approx(80, abs=0.01)


def test_what_leaks_and_flows_in_ages_a_store_as_the_verifier_counts(monkeypatch):
    monkeypatch.setattr(tuning, "BLOCK_HOURS", 48)
    flows = {"self_discharge_per_day": 0.3, "inflow_mw": 3, "energy_cost_per_mwh": 20_000}
    offer = battery(ageing={"segments": 2, "life_per_full_cycle": 0.002}, **flows)
    load = np.where(np.arange(144) % 24 == 18, 190, 50)
    case = history({"a": {"thermal": [CHEAP], "storage": offer}}, {"a": load}, solver={"gap": 1e-3})
    summary = size_case(case).summary
    assert summary["status"] == "optimal"
    size = summary["storage"]["a"]
    assert 87 < size["capacity_left_mwh"] < min(100, size["energy_mwh"])


def test_typical_days_name_what_they_cannot_honour():
    sale = {"max_mw": 5, "price_per_mwh": 0, "obligations": {"share": 1, "per": "month"}}
    case = alone(50, thermal=[CHEAP | {"available": 0}], sales=sale, load_scale=2)
    plan = solve_case(case)
    assert plan.summary["true_cost"] == pytest.approx(8760 * 500)
    assert plan.summary["keys_not_used"] == [
        "load_scale",
        "available",
        "obligations per week or month",
    ]
    assert verify_plan(case, plan).ok


def sale_with(**terms):
    return {"sales": [{"max_mw": 5, "price_per_mwh": 1, "obligations": [{"share": 1} | terms]}]}


@pytest.mark.parametrize(
    ("region", "words"),
    [
        (sale_with(share=1.2), r"sales\[0\].obligations\[0\].share"),
        (sale_with(per="quarter"), r"obligations\[0\].per.*month"),
        (sale_with(hours=[19, 24]), r"obligations\[0\].hours.*no hour 24"),
        ({"sales": {"max_mw": 5, "price_per_mwh": "spot"}}, "spot"),
        ({"sales": {"max_mw": "wrong", "price_per_mwh": 1}}, r"sales\[0\].max_mw.*falls to -1.5"),
        ({"thermal": [CHEAP | {"available": "wrong"}]}, r"thermal\[0\].available: -1.5 units"),
        ({"thermal": [CHEAP | {"available": 2}]}, "from 0 to count"),
        ({"thermal": [CHEAP | {"count": "wrong"}]}, "goes under available"),
        ({"thermal": [CHEAP | {"fuel": {"b": "wrong"}}]}, "goes under fuel.price"),
        ({"thermal": [CHEAP | {"dated_outages": {"first": "May", "last": "June"}}]}, "no date"),
        ({"storage": battery(can_charge=False)}, "nothing fills it"),
    ],
)
def test_bad_input_names_its_key(region, words):
    times = pd.date_range("2021-01-01", periods=24, freq="h")
    hours = pd.DataFrame(
        {"time": times, "region": "a", "load_mw": 1, "renewable_mw": 0, "wrong": -1.5}
    )
    with pytest.raises(InputError, match=words):
        Case.from_frames({"regions": {"a": region}}, hours=hours)
