"""The dispatch rule, against an LP with foresight and by hand."""

import numpy as np
import pytest
from outage_systems import case_of, least_lost_mwh, link, random_case, store, units

from tiestore import assess_adequacy
from tiestore.adequacy.cuts import OutageSample
from tiestore.adequacy.given_sizes import fixed_sizes


def rule_and_lp(seeds, **kind):
    """Lost MWh by seed, twice."""
    found = []
    for seed in range(seeds):
        case = random_case(seed, extras=False, **kind)
        sample = OutageSample(case, 1, seed)
        point = sample.point(fixed_sizes(case.system))
        by_rule = sample.losses(point).eue_mwh / sample.system.weight
        found.append((by_rule, least_lost_mwh(sample.system.fleet(point), seed, 0)))
    assert np.count_nonzero(np.array(found)[:, 1]) > seeds / 3
    return np.transpose(found)


@pytest.mark.parametrize(
    "kind",
    [
        {"regions": 2, "stores": 0},
        {"regions": 4, "stores": 0},
        {"regions": 1, "stores": 1},
        {"regions": 4, "stores": 1, "lossy": False},
    ],
)
def test_the_rule_is_the_best_with_no_storage_or_with_one_store_and_no_losses(kind):
    by_rule, best = rule_and_lp(20, **kind)
    assert by_rule == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("regions", [1, 2, 4])
def test_with_several_stores_the_rule_loses_a_little_more(regions):
    by_rule, best = rule_and_lp(30, regions=regions, stores=3)
    assert (by_rule >= best - 1e-4).all()
    assert by_rule.sum() <= 1.02 * best.sum()


def lost_mwh(case):
    """Over the history, by region."""
    regions = assess_adequacy(case, capacity_credit=False).summary["regions"]
    return [each["eue_mwh"] * case.days.sizes["hour"] / 8760 for each in regions.values()]


def test_power_takes_the_route_that_loses_least_and_then_the_other():
    links = [link("a", "c", 100, loss=0.5), link("a", "b", 10, loss=0.1), link("b", "c", 100)]
    regions = {"a": {"thermal": [units(30)]}, "b": {}, "c": {}}
    assert lost_mwh(case_of(regions, {"c": [40, 40]}, links)) == pytest.approx([0, 0, 2 * 21])


def test_parallel_links_fill_in_the_order_of_their_losses():
    links = [link("a", "b", 100, loss=0.5), link("b", "a", 0, min_mw=-10, loss=0.1)]
    regions = {"a": {"thermal": [units(30)]}, "b": {}}
    assert lost_mwh(case_of(regions, {"b": [40, 40]}, links)) == pytest.approx([0, 2 * 21])


def test_stores_run_down_together_so_that_their_power_lasts():
    stores = [store(20, 10, name="long"), store(10, 10, name="short")]
    assert lost_mwh(case_of({"a": {"storage": stores}}, {"a": [10, 20]})) == pytest.approx([0])


def test_storage_keeps_its_lowest_level_and_loses_energy_each_way():
    """It gives 80·0.8 MWh, and then 10·0.64 of what it took in."""
    region = {"thermal": [units(10)], "storage": store(100, 100, 0.64, min_level=0.2)}
    assert lost_mwh(case_of({"a": region}, {"a": [110, 0, 110]})) == pytest.approx([200 - 70.4])


@pytest.mark.parametrize(("second_hour", "lost"), [(5, 10), (25, 0)])
def test_storage_is_full_only_after_a_long_gap(second_hour, lost):
    case = case_of({"a": {"storage": store(10, 10)}}, {"a": [10, 10]}, hours=[0, second_hour])
    assert lost_mwh(case) == pytest.approx([lost])


def test_a_fixed_size_has_lost_its_calendar_fade():
    ageing = {"year": 6, "calendar_stored": 0, "calendar_installed": 0.01}
    case = case_of({"a": {"storage": store(100, 100, ageing=ageing)}}, {"a": [100, 0]})
    assert lost_mwh(case) == pytest.approx([73**0.8])


def test_other_supplies_count_up_to_their_limits():
    region = {
        "fixed": {"name": "river", "mw": "river_mw"},
        "market": {"max_mw": list(range(24)), "cost_per_mwh": 1},
        "hydro": {"min_mw": 2, "max_mw": 7, "annual_energy_mwh": 8760 * 5},
    }
    case = case_of({"a": region}, {"a": [20, 20, 20]}, river_mw={"a": [3, 4, 5]})
    assert lost_mwh(case) == pytest.approx([60 - 12 - 3 - 15])


def test_each_weather_year_has_its_own_water_and_its_own_row():
    load = np.r_[np.full(8760, 1.0), np.full(8760, 3.0)]
    region = {"hydro": {"max_mw": 5, "annual_energy_mwh": 2 * 8760}}
    result = assess_adequacy(case_of({"a": region}, {"a": load}, start="2021-07-01"))
    years = result.tables["weather_years"]
    assert years["first_hour"].tolist() == ["2021-07-01 00:00", "2022-07-01 00:00"]
    assert years["eue_mwh"].tolist() == pytest.approx([0, 8760])
    assert result.summary["eue_mwh"] == pytest.approx(4380)
    assert result.summary["worst_years"]["eue_mwh"] == pytest.approx(8760)


def test_huge_limits_hide_no_small_shortfall():
    regions = {"a": {"thermal": [units(1e15, 1, 1.0, 5), units(0.001, name="small")]}, "b": {}}
    case = case_of(regions, {"a": [0.0005] * 2, "b": [0.0006] * 2}, [link("a", "b", 1e15)])
    assert lost_mwh(case) == pytest.approx([0, 0.0002])
