from pathlib import Path

import pytest
import yaml

from tiestore.errors import InputError
from tiestore.schema.config import load_config
from tiestore.schema.scenarios import expand_scenarios
from tiestore.studies.shared_stages import FORECAST_KEYS, HISTORY_KEYS, as_trained, shared_prefix

DEFAULT = Path(__file__).parents[1] / "config" / "config.yaml"
PRICE = "energy_cost_per_mwh"
SERIES = {"file": "a.csv", "peak_mw": 100}
STUDY = {
    "history": {
        "timezone": "UTC",
        "regions": {"St. Ann": {"wind": SERIES}, "b": {"load": SERIES}, "c": {"load": SERIES}},
    },
    "regions": {
        "St. Ann": {"storage": [{PRICE: 10}, {"name": "hydro", PRICE: 20}]},
        "b": {"storage": {PRICE: 30}, "market": {"max_mw": 5, "cost_per_mwh": [1, 2] * 12}},
        "c": {},
    },
    "links": [
        {"name": "one", "from": "St. Ann", "to": "b", "max_mw": 50},
        {"name": "two", "from": "b", "to": "c", "max_mw": 60, "outage": {"rate": 0, "repair_h": 9}},
    ],
}


@pytest.fixture
def expand(tmp_path):
    def expand(text):
        file = tmp_path / "study.yaml"
        file.write_text(f"{yaml.safe_dump(STUDY)}scenarios:\n  what:\n    {text}")
        expand.study, _ = load_config([file], DEFAULT)
        return expand_scenarios(expand.study, "study.yaml")

    return expand


def prices(config):
    regions = config.regions.values()
    return [each.energy_cost_per_mwh for region in regions for each in region.technologies]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"regions.*.storage.battery.{PRICE}: 7", [[7, 20, 7]]),
        (f"regions.*.storage.*.{PRICE}: {{times: [0.5, 200%]}}", [[5, 10, 15], [20, 40, 60]]),
        (f"regions.*.storage.hydro.{PRICE}: [1, 2e1]", [[10, 1, 30], [10, 20, 30]]),
        (f"regions.St. Ann.storage[1].{PRICE}: 1", [[10, 1, 30]]),
        (f"regions[St. Ann].storage.0.{PRICE}: 1", [[1, 20, 30]]),
        (f"regions: {{b: {{storage: {{{PRICE}: {{values: [1]}}}}}}}}", [[10, 20, 1]]),
        (
            f"regions.b.storage.{PRICE}: {{from: 1, to: 6, step: 3}}",
            [[10, 20, n] for n in (1, 4, 6)],
        ),
        (f"{{regions.*.storage.*.{PRICE}: 1, regions.b.storage.{PRICE}: 2}}", [[1, 1, 2]]),
        ("regions.b.storage: null", [[10, 20]]),
        (f"regions.c.storage.{PRICE}: 4", [[10, 20, 30, 4]]),
    ],
)
def test_a_key_reaches_the_places_that_it_names(expand, text, expected):
    assert [prices(each.config) for each in expand(text)] == expected


def test_all_else_stays_as_in_the_study(expand):
    (scenario,) = expand("links.two.max_mw: 61")
    expected = expand.study.model_dump()
    expected["links"][1]["max_mw"] = 61
    assert scenario.config.model_dump() == expected
    assert scenario.changes == "links.two.max_mw = 61"


def test_a_list_is_a_range_unless_the_key_takes_a_list(expand):
    (free,) = expand("regions.b.storage.duration_h: [2, 4]")
    assert free.config.regions["b"].storage.has_free_duration
    assert [each.point for each in expand("regions.b.storage.duration_h: {values: [2, 4]}")] == [
        "2",
        "4",
    ]
    (dearer,) = expand("regions.b.market.cost_per_mwh: {times: 3}")
    assert dearer.config.regions["b"].market[0].cost_per_mwh == [3, 6] * 12


def test_ranges_of_one_scenario_move_together(expand):
    points = expand("{links.one.loss: {from: 1%, to: 3%, step: 1%}, links.two.max_mw: [1, 2, 3]}")
    links = [each.config.links for each in points]
    assert [(one.loss, two.max_mw) for one, two in links] == [(0.01, 1), (0.02, 2), (0.03, 3)]
    assert [each.label for each in points] == ["what 0.01", "what 0.02", "what 0.03"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("economcs.years: 3", "Did you mean 'economics'"),
        ("economics: {yeers: 3}", "Did you mean 'years'"),
        ("regions.*.storage.*.energy_cost: 3", f"Did you mean '{PRICE}'"),
        ("regions.*.storage.batery.module_mwh: 3", "Did you mean 'battery'"),
        ("regions.St Ann.storage: null", "Did you mean 'St. Ann'"),
        ("history.regions.*.load.peak: 3", "Did you mean 'peak_mw'"),
        ("links.tow.max_mw: 3", "Did you mean 'two'"),
        ("links[2].max_mw: 3", "links has no '2'"),
        ("links.max_mw: 3", "as in links.one.max_mw"),
        (f"regions.*.storage.{PRICE}: 3", "lists several (battery, hydro)"),
        ("regions.*.thermal.*.count: 3", "matches nothing"),
        ("links.one.outage.rat: 0.1", "Did you mean 'rate'"),
        ("links.*.outage: {rate: 0.1, repair_h: 5}", "but not at links[0].outage"),
        ("seed.x: 1", "is one value"),
        ("links.one.loss: [0.05, 5]", "at 5: links[0].loss: 5 is above 1"),
        ("links.one.max_mw: lots", "'lots' is not a number"),
        ("links.one.max_mw: {tims: 2}", "Did you mean 'times'"),
        ("links.one.max_mw: {from: 2}", "write a range as"),
        ("links.one.max_mw: {from: 2, to: 1}", "`to` above `from`"),
        ("links.one.max_mw: {from: 1, to: 1e9, step: 1}", "over 200"),
        ("links.one.max_mw: {times: nan}", "expected a number"),
        ("links.one.max_mw: []", "one or more"),
        ("links.one.loss: [5%, 0.05]", "a value twice"),
        ("links.one.ramp_mw_per_h: {times: 2}", "no number at links[0].ramp_mw_per_h"),
        ("{links.one.max_mw: [1, 2], seed: [1, 2, 3]}", "move together"),
        ("{links: [], links.one.max_mw: 1}", "lies inside"),
        ("economics: {currency: EUR}", "one currency"),
        ("{}", "changes nothing"),
    ],
)
def test_a_bad_scenario_is_refused_by_name(expand, text, message):
    with pytest.raises(InputError) as error:
        expand(text)
    assert str(error.value).startswith("study.yaml: scenarios.what")
    assert message in str(error.value)


def test_a_key_that_cannot_move_the_recommendation_is_named_and_costs_no_work(expand, caplog):
    low, high = expand("confidence: [80, 95]")
    assert (low.point, high.point) == ("0.8", "0.95")
    assert low.config.model_dump() == high.config.model_dump() == expand.study.model_dump()
    assert "does not depend on confidence" in low.note
    assert low.note in caplog.text


def test_a_stage_is_shared_unless_its_keys_change(expand):
    def homes(text):
        (scenario,) = expand(text)
        study, config = expand.study, scenario.config
        trained = (as_trained(study, config, region) for region in ("b", "c"))
        return [
            shared_prefix(study, config, HISTORY_KEYS),
            *(shared_prefix(study, each, FORECAST_KEYS) for each in trained),
        ]

    assert homes("links.one.max_mw: 1") == ["", "", ""]
    assert [bool(each) for each in homes("seed: 1")] == [False, True, True]
    history, b, c = homes("history.regions.b.load.peak_mw: 110")
    assert history and b and not c
    assert homes("{history.regions.b.load.peak_mw: 110, confidence: 0.8}") == [history, b, c]
    assert homes("history.regions.*.load.peak_mw: {times: 1.1}")[1] == b
    # Another file may lack days, which region c would lose too.
    assert all(homes("history.regions.b.load.file: b.csv"))
