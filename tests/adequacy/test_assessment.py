"""What an assessment reports, when it stops, and what it refuses."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
from outage_systems import case_of, link, random_case, store, units

from tiestore import InputError, assess_adequacy
from tiestore.adequacy import compiled
from tiestore.adequacy.assess import Assessor
from tiestore.adequacy.tally import Tally
from tiestore.cli import main
from tiestore.formats.case import Case
from tiestore.formats.files import write_json
from tiestore.report.adequacy import describe_adequacy
from tiestore.results.assessment import Risk
from tiestore.schema.outages import Adequacy

SIZE = {"modules": 3, "energy_mwh": 30, "power_mw": 30, "capacity_left_mwh": 25}


def assert_same(one, other):
    assert one.summary | {"seconds": 0} == other.summary | {"seconds": 0}
    assert all(table.equals(other.tables[name]) for name, table in one.tables.items())


@pytest.mark.parametrize("settings", [{"samples": 1730}, {"precision": 0.01}])
def test_batches_and_cores_change_no_digit(settings):
    case, settings = random_case(7, 3, 2, extras=False), Adequacy(**settings)
    whole = Assessor(case, None, settings).assess()
    assert whole.summary["samples"] > 1500
    for count in (2, 11):
        assessor = Assessor(case, None, settings, cores=2)
        stored = [json.dumps(assessor.batch(each, count).as_json()) for each in range(count)]
        assert_same(
            whole, assessor.assess([Tally.from_json(json.loads(it)) for it in stored[::-1]])
        )


def test_the_order_in_the_file_changes_nothing():
    case = random_case(7, 3, 2, extras=False)
    turned = {
        "regions": dict(reversed(case.system.regions.items())),
        "links": case.system.links[::-1],
    }
    one, other = (
        assess_adequacy(each, samples=100).summary
        for each in (case, Case(case.system.model_copy(update=turned), case.days))
    )
    assert (one["regions"], one["capacity_credit"]) == (other["regions"], other["capacity_credit"])


def test_sampling_stops_at_the_precision_or_says_that_it_did_not():
    case = case_of({"a": {"thermal": [units(10, 2, 0.05)]}}, {"a": [10] * 48})
    summary = assess_adequacy(case, precision="5%").summary
    assert 0.03 < summary["eue_mwh_se"] / summary["eue_mwh"] <= 0.05
    cut_short = Assessor(case, None, Adequacy(max_years=1200)).assess().summary
    assert cut_short["samples"] == 1200
    assert "short of 2%" in cut_short["notes"][-1]


def test_no_loss_seen_gives_an_upper_limit_that_holds():
    regions = {"a": {"thermal": [units(10, 3, 0.001)]}, "b": {"thermal": [units(10)]}}
    case = case_of(regions, {"a": [10] * 24, "b": [10] * 24})
    case = Case(case.system.changed(reliability={"max_lole_days": 0.1}), case.days)
    summary = assess_adequacy(case, samples=3000).summary
    assert summary["lolh"] == 0
    assert summary["lolh_upper"] == pytest.approx(8760 * (1 - 0.05 ** (1 / 3000)))
    assert summary["regions"]["a"]["eue_mwh_upper"] == pytest.approx(10 * summary["lolh_upper"])
    assert "lolh_upper" not in summary["regions"]["b"]
    assert "LOLE below 0.36 days" in describe_adequacy(Risk.read(summary))
    assert summary["standard"]["max_lole_days"]["verdict"] == "undecided"


def test_events_and_credits_by_hand_with_nothing_failing():
    """The link brings 9 MW, which leaves 30, 30 and 10 MW short; storage covers 10, 10 and 5."""
    regions = {"base": {"thermal": [units(100)]}, "city": {"storage": store(20, 10)}}
    load = {"city": [39, 39, 4, 19]}
    case = case_of(regions, load, [link("base", "city", 10, loss=0.1)], start="2021-01-01T23")
    summary = assess_adequacy(case, samples=500).summary
    assert (summary["samples"], summary["eue_mwh_se"]) == (1, 0)
    assert (summary["lolh"], summary["lole_days"]) == (3 * 2190, 2 * 2190)
    events = summary["events"]
    assert [events[f"mean_{key}"] for key in ("length_h", "depth_mw", "energy_mwh")] == (
        pytest.approx([1.5, 12.5, 22.5])
    )
    assert events["most_energy_mwh"] == pytest.approx(40)
    credits = summary["capacity_credit"]
    assert credits["storage"]["city"]["mw"] == pytest.approx(25 / 3, abs=0.02)
    assert credits["links"]["base-city"]["mw"] == pytest.approx(9, abs=0.02)


def test_a_credit_is_the_least_firm_mw_that_does_as_well():
    """The link is full once the base has 4 MW more, so its storage can do no more than that."""
    regions = {"base": {"thermal": [units(6)], "storage": store(500, 50)}, "city": {}}
    case = case_of(regions, {"city": [20, 20]}, [link("base", "city", 10)])
    credit = assess_adequacy(case).summary["capacity_credit"]["storage"]["base"]
    assert credit["mw"] == pytest.approx(4, abs=0.01)


def test_what_is_left_out_is_named():
    region = {"thermal": [units(10, 1, 0.1)], "rules": {"max_curtailed_share": 0.1}}
    region |= {"network": {"file": "case39"}, "market": {"max_mw": 1, "cost_per_mwh": 1}}
    links = [link("a", "b", 10, min_mw=1, blocks=[[0, 5]])]
    case = case_of({"a": region, "b": {}}, {"a": [5, 5]}, links)
    notes = " ".join(assess_adequacy(case, samples=2).summary["notes"])
    for word in ("ramps", "line limits", "max_curtailed_share", "blocks", "least flow", "a market"):
        assert word in notes


@pytest.fixture
def open_case(tmp_path):
    kind = units(10, 0, candidate={"cost_per_mw": 1, "max_units": 1})
    region = {"thermal": [kind], "storage": store(10, 10, min_modules=0, max_modules=9)}
    case_of({"a": region}, {"a": [50, 50]}).save(tmp_path / "case.yaml")
    return ["adequacy", str(tmp_path / "case.yaml"), "--out", str(tmp_path / "out")]


def write_plan(folder, **changes):
    summary = {"status": "optimal", "storage": {"a": SIZE}, "added": {"units": {"a": {"unit": 1}}}}
    write_json(folder / "summary.json", summary | changes)
    return ["--plan", str(folder)]


def test_the_command_assesses_a_named_sizing(open_case, tmp_path, capsys):
    assert main([*open_case, *write_plan(tmp_path)]) == 0
    stored = json.loads((tmp_path / "out" / "adequacy.json").read_text())
    assert (stored["format_version"], stored["eue_mwh"]) == (1, pytest.approx(55 * 4380))
    assert "EUE 240,900 MWh" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("changes", "flags", "message"),
    [
        (None, [], "regions.a.storage: its size is open"),
        ({"status": "infeasible"}, [], "has no sizes"),
        ({"storage": {}}, [], "no size in modules"),
        ({"added": {"units": {"a": {"unit": 2}}}}, [], "beyond what this case offers"),
        ({"storage": {"a": SIZE | {"power_mw": -5}}}, [], "must hold sizes"),
        ({"storage": {"a": SIZE, "b": SIZE}}, [], "storage that this case does not describe"),
        ({}, ["--samples", "0"], "samples"),
        ({}, ["--samples", "9", "--precision", "1%"], "Keep one"),
        ({}, ["--cores", "0"], "cores"),
    ],
)
def test_bad_input_is_named(open_case, tmp_path, capsys, changes, flags, message):
    plan = [] if changes is None else write_plan(tmp_path, **changes)
    assert main([*open_case, *plan, *flags]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("outage", "key"),
    [
        ("{rate: 8, repair_h: 9}", "outage.rate"),
        ("{rate: -0.1, repair_h: 9}", "outage.rate"),
        ("{rate: 0.1, repair_h: 0.5}", "outage.repair_h"),
    ],
)
def test_a_bad_outage_is_named(tmp_path, outage, key):
    path = tmp_path / "case.yaml"
    store_text = f"{{energy_cost_per_mwh: 1, outage: {outage}}}"
    path.write_text(f"hours: x.csv\nregions: {{a: {{storage: {store_text}}}}}")
    with pytest.raises(InputError, match=key):
        Case.load(path)


def test_compiled_code_is_kept_in_the_first_folder_that_can_be_written(tmp_path, monkeypatch):
    package = tmp_path / "package"
    package.mkdir()
    # A file in a folder's place stops even the superuser.
    for name in ("arrays.py", "tally.py", "__pycache__"):
        (package / name).touch()
    monkeypatch.setattr(compiled, "__file__", str(package / "compiled.py"))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    find = compiled.cache_folder.__wrapped__
    first = find()
    assert first.is_relative_to(tmp_path / "cache")
    (package / "callee.py").write_text("@inner")
    assert find() != first
    monkeypatch.setenv("XDG_CACHE_HOME", str(package / "__pycache__"))
    assert find() is None


def test_only_sampling_imports_numba():
    modules = "tiestore.cli.adequacy, tiestore.report.adequacy, tiestore.adequacy.system"
    check = f"import sys, {modules}; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], env=os.environ).returncode == 0


def test_a_history_of_one_flat_zero_loses_nothing():
    summary = assess_adequacy(case_of({"a": {}}, {"a": np.zeros(3)})).summary
    assert (summary["eue_mwh"], summary["eue_share"], summary["events"]["mean_length_h"]) == (
        0,
        0,
        None,
    )


def test_a_month_with_no_history_has_no_figure():
    load = {"a": [5] * 24 + [15] * 24}
    tables = assess_adequacy(
        case_of({"a": {"thermal": [units(10)]}}, load, start="2021-01-31")
    ).tables
    assert tables["months"]["lolh"].dropna().to_dict() == {0: 0, 1: 4380}
    assert tables["months_by_hour"].dropna()["month"].unique().tolist() == [1, 2]
