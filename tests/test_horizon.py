"""What a horizon, a retention and a staged design may say."""

from pathlib import Path

import pytest
from horizons import evening_peak
from systems import battery, hours, one_region, unit

from tiestore import InputError, solve_case
from tiestore.results.designs import design_sizes
from tiestore.schema.config import load_config
from tiestore.schema.designs import Design
from tiestore.schema.scenarios import expand_scenarios
from tiestore.schema.unused import keys_for_history_only

CONFIGS = Path(__file__).parents[1] / "config"
STORAGE = "regions.a.storage"


@pytest.mark.parametrize(
    ("end", "stages", "words"),
    [
        (2040, {2030: {}, 2025: {}}, "horizon: stages: 2025 comes after 2030"),
        (2030, {2025: {}, 2030: {}}, r"horizon: end \(2030\) is not after the last"),
        (2050, {0: {}}, "over 200 years"),
        (50, dict.fromkeys(range(13)), "horizon.stages: has 13 entries, and the limit is 12"),
        (9, {1: {"regions.a.load_scal": 2}}, "stages.1: regions.a.load_scal: .* 'load_scale'"),
        (9, {1: {"regions.a.load_scale": [1, 2]}}, "stages.1: regions.a.load_scale: .* a range"),
        (9, {1: {"regions.a.load_scale": -1}}, "stages.1: regions.a.load_scale: must be"),
        (9, {1: {"economics.discount_rate": 0.1}}, "stages.1: economics.discount_rate: a stage"),
        (9, {1: {"economics.currency": "USD"}}, "stages.1: economics.currency"),
        (9, {1: {"solver": {"gap": 0.1}}}, "stages.1: solver: a stage cannot"),
        (9, {1: {"horizon.end": 3}}, "stages.1: horizon.end: a stage cannot"),
        (9, {1: {"history.regions.a.load.scale": 2}}, "stages.1: history.* load_scale"),
        (9, {1: {f"{STORAGE}.module_mwh": 5}}, "stages.1: .*battery.module_mwh: a stage cannot"),
        (9, {1: {f"{STORAGE}.ageing": {"segments": 2}}}, "stages.1: .*ageing: a stage cannot"),
        (9, {1: {STORAGE: None}}, "stages.1: regions.a.storage: .* the same parts"),
        (9, {1: {"regions.a.thermal.peaker.name": "b"}}, "stages.1: regions.a.thermal: a stage"),
        (9, {1: {"regions.a.thermal.gas.fuel.price": "oil"}}, "oil|heat_rate"),
    ],
)
def test_a_bad_horizon_is_refused_by_its_key(end, stages, words):
    with pytest.raises(InputError, match=words):
        evening_peak(end, stages)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"retention": {1: 0.9, 5: 0.95}}, "retention: it rises from 0.9 at age 1 to 0.95"),
        ({"retention": {1: 1.02}}, "retention.*above 1"),
        ({"retention": {0: 0.98}}, "retention: new storage has all its capacity"),
        ({"retention": {1: 0.9}, "ageing": {"segments": 2}}, "both `retention` and `ageing`"),
        ({"retention": {5: 0.2}, "min_level": 0.3}, "retention leaves 0.2 .* under min_level"),
    ],
)
def test_a_bad_retention_is_refused_by_its_key(changes, words):
    with pytest.raises(InputError, match=words):
        evening_peak(None, None).with_changes({STORAGE: changes})


def test_changes_are_against_the_study_and_not_the_stage_before():
    halved = {f"{STORAGE}.energy_cost_per_mwh": {"times": 0.5}}
    stages = evening_peak(9, {1: halved | {"regions.a.load_scale": 2}, 2: halved, 3: None})
    regions = [each.regions["a"] for each in stages.system.stage_systems().values()]
    assert [each.storage.energy_cost_per_mwh for each in regions] == [5e4, 5e4, 1e5]
    assert [each.load_scale for each in regions] == [2, 1, 1]


def test_a_scenario_may_change_the_study_under_its_stages_or_the_stages_themselves():
    scenarios = {
        "dear": {"regions.*.storage.battery.energy_cost_per_mwh": 1e6},
        "fast": {"horizon.stages.2032.regions.receiving.load_scale": 1.3, "horizon.end": 2060},
        "once": {"horizon": None},
    }
    files = [
        CONFIGS / "examples" / f"{it}.yaml" for it in ("export-base", "parts/export-base-stages")
    ]
    study, _ = load_config(files, CONFIGS / "config.yaml", {"scenarios": scenarios})
    dear, fast, once = (each.config for each in expand_scenarios(study, "config"))
    assert dear.stage_systems()[2032].regions["receiving"].storage.energy_cost_per_mwh == 8e5
    assert fast.stage_systems()[2032].regions["receiving"].load_scale == 1.3
    assert (fast.project_years, once.project_years) == (33, 15)
    assert "horizon" in keys_for_history_only(study)


def stores(mwh):
    return {"storage": {"a": {"energy_mwh": mwh}}}


@pytest.mark.parametrize(
    ("design", "words"),
    [
        ({"stages": {4: stores(10)}}, "stages.4: no stage starts then. Give one of 0, 5"),
        (stores(10) | {"stages": {0: stores(10)}}, "both its own keys and stages.0"),
        (stores(200) | {"stages": {5: stores(200)}}, "stages.5: with this, more of a battery"),
        ({"stages": {5: stores(15)}}, "stages.5.storage.a: storage comes in modules"),
    ],
)
def test_a_bad_staged_design_is_refused_by_its_key(design, words):
    with pytest.raises(InputError, match=words):
        design_sizes(Design(**design), evening_peak(10, {0: {}, 5: {}}).system, "designs.x")


def test_a_design_has_stages_only_with_a_horizon():
    with pytest.raises(InputError, match=r"designs\.x\.stages: the study has no `horizon`"):
        design_sizes(Design(stages={0: stores(10)}), evening_peak(None, None).system, "designs.x")


def test_one_model_cannot_be_written_for_a_horizon():
    with pytest.raises(InputError, match="horizon: a model is written for one year"):
        evening_peak(10, {0: {}, 5: {}}).to_linopy()


def test_the_papers_method_uses_retention_too():
    offer = battery(retention={1: 0.5})
    plan = solve_case(one_region([unit()], hours(50, h18=120), offer))
    assert plan.sizes.storage_mwh == 40
