"""Equivalent firm capacity by hand, with nothing failing."""

import pytest
from outage_systems import case_of, link, store, units

from tiestore import assess_adequacy
from tiestore.formats.files import write_json
from tiestore.report.adequacy import credit_rows
from tiestore.studies.adequacy import adequacy_tables


def test_a_link_that_serves_its_from_region_is_credited_there():
    regions = {"coast": {}, "inland": {"thermal": [units(500)]}}
    tie = link("coast", "inland", 30, min_mw=-50, loss=0.1)
    found = assess_adequacy(case_of(regions, {"coast": [100, 100]}, [tie]))
    assert found.summary["capacity_credit"]["links"]["coast-inland"] == {
        "from": "inland",
        "to": "coast",
        "mw": pytest.approx(45, abs=0.05),
        "mw_se": 0,
        "of_mw": 50,
    }


def test_a_link_that_serves_both_ends_is_credited_at_each():
    """Each end in turn lacks 50 MW."""
    regions = {name: {"thermal": [units(100)]} for name in "ab"}
    case = case_of(regions, {"a": [150, 0], "b": [0, 150]}, [link("a", "b", 30, min_mw=-20)])
    found = assess_adequacy(case)
    table = adequacy_tables({"plan": found})["adequacy_credits"]
    assert dict(zip(table["region"], table["mw"], strict=True)) == pytest.approx(
        {"b": 30, "a": 20}, abs=0.05
    )
    assert list(credit_rows(found.risk)) == ["a through a-b", "b through a-b"]


def test_a_link_into_a_hub_is_credited_for_the_load_beyond():
    regions = {"base": {"thermal": [units(100)]}, "hub": {}, "city": {}}
    links = [link("base", "hub", 40, loss=0.1), link("hub", "city", 90)]
    credits = assess_adequacy(case_of(regions, {"city": [80, 80]}, links)).risk.capacity_credit
    assert credits.links["base-hub"].mw.value == pytest.approx(36, abs=0.05)


def test_what_is_built_is_credited_apart_from_what_exists(tmp_path):
    """Four hours are 100 MW short, so a store is worth a quarter of its MWh."""
    offer = {"cost_per_mw": 1, "max_mw": 50}
    city = {
        "thermal": [units(7, 0, candidate={"cost_per_mw": 1, "max_units": 3})],
        "storage": store(20, 20, existing_mwh=80, existing_mw=40),
        "candidates": {"wind": offer | {"installed_mw": 10}},
    }
    regions = {"base": {"thermal": [units(100)]}, "city": city}
    links = [link("base", "city", 10, loss=0.2, candidate=offer)]
    case = case_of(regions, {"city": [100] * 4}, links, wind_mw={"city": [3] * 4})
    size = {"modules": 1, "energy_mwh": 20, "power_mw": 20, "capacity_left_mwh": 90}
    added = {"units": {"city": {"unit": 2}}, "link_mw": {"base-city": 5}, "wind_mw": {"city": 20}}
    summary = {"status": "optimal", "storage": {"city": size}, "added": added}
    write_json(tmp_path / "summary.json", summary)
    found = assess_adequacy(case, plan=tmp_path)
    table = adequacy_tables({"plan": found})["adequacy_credits"].set_index("of")
    assert table["mw"].to_dict() == pytest.approx(
        {"new storage": 4.5, "storage": 22.5, "new units": 14, "new wind": 6}
        | {"new link": 4, "link": 12},
        abs=0.05,
    )
    assert table["of_mw"][["new storage", "storage", "new link", "link"]].tolist() == [
        20,
        60,
        5,
        15,
    ]
    assert {"New storage in city", "All storage in city"} < credit_rows(found.risk).keys()


def test_a_way_that_is_never_used_earns_nothing_in_a_ring():
    """All power flows from the base, 30 MW by the hub and 10 MW straight to the city."""
    regions = {"base": {"thermal": [units(100)]}, "hub": {}, "city": {}}
    links = [link("hub", "base", 20, min_mw=-30), link("hub", "city", 90), link("base", "city", 10)]
    credits = assess_adequacy(case_of(regions, {"city": [80, 80]}, links)).risk.capacity_credit
    (way,) = credits.links["hub-base"].ways
    assert (way.target, way.mw.value) == ("hub", pytest.approx(30, abs=0.05))
