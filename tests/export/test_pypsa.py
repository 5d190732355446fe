"""PyPSA solves the same systems with none of our model, so the costs check each other."""

import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from systems import as_history, battery, hours, link, make_case, one_region, unit, with_series

from tiestore import size_case, solve_case
from tiestore.cli import main
from tiestore.export.network import optimise, to_pypsa
from tiestore.export.storage import FREE_DURATION
from tiestore.results.answer import read_answer

pypsa = pytest.importorskip("pypsa")
pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
GAP = 1e-4
GRID = str(Path(__file__).parents[1] / "three_bus.m")


def export_base(base=None, city=None, dc=None, **economics):
    """Two technologies, a free duration, losses, a market and a price on CO2, over two days."""
    sun = np.sin(np.pi * (np.arange(24) - 6) / 12).clip(min=0)
    lithium = battery(
        module_mwh=20,
        duration_h=[1, 8],
        min_level=0.1,
        round_trip_efficiency=0.88,
        energy_cost_per_mwh=5e5,
        power_cost_per_mw=3e5,
        fixed_om_per_mw=5000,
        variable_om_per_mwh=4,
        existing_mwh=30,
        existing_mw=5,
    )
    pumped = battery(
        name="pumped",
        module_mwh=60,
        max_modules=2,
        duration_h=6,
        round_trip_efficiency=0.76,
        energy_cost_per_mwh=6e5,
        fixed_om_per_mwh=2000,
        life_years=50,
    )
    coal = unit("coal", count=2, max_mw=50, min_mw=20, fuel={"b": 200, "c": 500}, co2_t_per_mwh=0.8)
    market = {"max_mw": 400, "cost_per_mwh": "price", "co2_t_per_mwh": 0.5}
    case = make_case(
        {
            "a": {"thermal": [coal], "storage": [lithium, pumped], **(base or {})},
            "b": {"market": market, **(city or {})},
        },
        load={"b": hours(170, h18=260, h19=280, h20=240)},
        renewable={"a": np.array([sun * 330, sun * 210])},
        weights=(200, 165),
        links=[link(max_mw=180, loss=0.06, **(dc or {}))],
        economics={"discount_rate": 0.05, "years": 15, "co2_price_per_t": 90} | economics,
        solver={"gap": GAP},
    )
    return with_series(case, price=[hours(380, h18=900, h19=950), hours(420, h19=700, h20=800)])


def pypsa_cost(case, sizes=None):
    return optimise(to_pypsa(case, sizes), mip_rel_gap=GAP, threads=1)


@pytest.fixture(scope="module")
def planned():
    return export_base(), solve_case(export_base())


def test_solve_agrees_with_pypsa(planned):
    case, plan = planned
    built = plan.summary["storage"]["a"]["technologies"]
    assert built["pumped"]["modules"]
    assert 1 < built["battery"]["energy_mwh"] / built["battery"]["power_mw"] < 8
    assert pypsa_cost(case) == pytest.approx(plan.summary["objective"], rel=GAP)


def test_size_agrees_with_pypsa():
    case = as_history(export_base())
    assert pypsa_cost(case) == pytest.approx(size_case(case).summary["objective"], rel=GAP)


def test_everything_else_that_pypsa_can_express_agrees_before_and_after_sizing():
    more = {"cost_per_mw": 2e6, "life_years": 25, "fixed_om_share": 0.02}
    base = {
        "thermal": [unit("coal", max_mw=60, min_mw=20, fuel={"b": 200, "c": 500}, must_run=True)],
        "candidates": {"pv": more | {"max_mw": 40, "installed_mw": 330}},
        "storage": battery(
            duration_h=2, energy_cost_per_mwh=6e5, existing_mwh=20, salvage_per_mwh=5e4, bus=2
        ),
        "network": {"file": GRID, "rating_scale": 1.2, "renewable_bus": 1, "link_buses": {"dc": 3}},
    }
    base["thermal"][0]["bus"] = 2
    city = {
        "thermal": [unit(price=700, count=0, max_mw=15, candidate=more | {"max_units": 3})],
        "market": {"max_mw": 20, "cost_per_mwh": "price"},
        "fixed": {"name": "nuclear", "mw": 20, "cost_per_mwh": 60},
        "hydro": {"max_mw": 30, "min_mw": 2, "annual_energy_mwh": 60_000},
    }
    dc = {"min_mw": -20, "candidate": {"cost_per_mw": 2e5, "max_mw": 10}}
    case = as_history(export_base(base, city, dc, lost_load_cost_per_mwh=1200))
    case = as_history(case, pv_mw=case.days["renewable_mw"].values[0])
    summary = size_case(case).summary
    assert summary["binding_lines"]
    assert summary["lost_mwh_per_year"] > 0
    assert summary["added"]["units"]["b"]["gas"]
    for sizes in (None, read_answer(summary).sizes.for_system(case.system)):
        assert pypsa_cost(case, sizes) == pytest.approx(summary["objective"], rel=GAP)


def test_the_command_writes_a_file_that_pypsa_solves_to_the_plans_cost(
    planned, tmp_path, monkeypatch, capsys
):
    case, plan = planned
    monkeypatch.chdir(tmp_path)
    case.save(Path("results/cases/base.yaml"))
    plan.save(Path("results/plans/base"))
    assert main(["export", "--pypsa"]) == 0
    assert "charging and discharging at once" in capsys.readouterr().out
    network = pypsa.Network("results/plans/base/network.nc")
    built = plan.summary["storage"]["a"]["technologies"]["battery"]
    assert network.storage_units["p_nom"]["a storage battery"] == built["power_mw"] + 5
    network.optimize(multi_investment_periods=True, include_objective_constant=False, threads=1)
    cost = network.objective + network.meta["fixed_cost"]
    assert cost == pytest.approx(plan.summary["objective"], rel=2 * GAP)


def solved_as_printed(case, tmp_path, capsys):
    """The cost by the lines that the command prints, and by the file alone."""
    case.save(tmp_path / "case.yaml")
    assert main(["export", "--pypsa", str(tmp_path / "case.yaml"), "--out", str(tmp_path)]) == 0
    lines = capsys.readouterr().out.partition("Solve")[2].splitlines()
    networks = [pypsa.Network(tmp_path / "network.nc") for _ in range(2)]
    names = {"pypsa": SimpleNamespace(Network=lambda _: networks[0])}
    exec("\n".join(line.strip() for line in lines[:2]), names)
    networks[1].optimize(multi_investment_periods=True)
    return [network.objective + network.meta["fixed_cost"] for network in networks]


@pytest.mark.slow
def test_typical_days_are_not_chained(tmp_path, capsys):
    coal = unit("coal", min_mw=50, start_cost=9000, min_down_h=4)
    load = [hours(20), hours(80), hours(20, h22=80, h23=80, h0=80)]
    case = one_region([coal, unit(price=400)], load, weights=(200, 100, 65))
    small_day, large_day = 24 * 20 * 400, 24 * 80 * 10
    mixed_day = 21 * 20 * 400 + 3 * 80 * 10 + 9000
    cost = 200 * small_day + 100 * large_day + 65 * mixed_day
    assert solved_as_printed(case, tmp_path, capsys) == pytest.approx([cost, cost], rel=GAP)


@pytest.mark.slow
def test_starts_minimum_times_and_ramps_wrap_round_each_day(tmp_path, capsys):
    random = np.random.default_rng(0)
    coal = unit("coal", min_mw=40, ramp_mw_per_h=25, start_cost=700, min_up_h=5, min_down_h=3)
    coal |= {"start_ramp_mw": 80, "ramps": {"regular": {"down_mw_per_h": 45}}}
    steady = unit("steady", price=30, max_mw=60, min_mw=5, ramp_mw_per_h=8, must_run=True)
    case = make_case(
        {"a": {"thermal": [coal, steady]}, "b": {"thermal": [unit(price=90, max_mw=200)]}},
        load={"a": 10, "b": random.uniform(0, 130, (2, 6)).repeat(4, axis=1)},
        weights=(300, 65),
        links=[link(max_mw=150, ramp_mw_per_h=45)],
    )
    with_rules, alone = solved_as_printed(case, tmp_path, capsys)
    assert with_rules == pytest.approx(solve_case(case).summary["objective"], rel=GAP)
    assert alone < with_rules * (1 - GAP)


def test_what_is_left_out_is_named():
    outage = {"rate": 0.1, "repair_h": 10}
    rules = {"rules": {"min_renewable_share": 0.5}}
    case = export_base(rules, dc={"blocks": [[0, 5]], "min_annual_energy_mwh": 1, "outage": outage})
    case.days["reserve_up_mw"][:] = 1
    meta = to_pypsa(case).network.meta
    said = "\n".join(meta["left_out"])
    assert FREE_DURATION in meta["left_to_add_rules"][0]
    for words in (
        "regions.a.rules.min_renewable_share",
        "links[0].blocks",
        "links[0].min_annual_energy_mwh",
        "outages",
        "reserves",
    ):
        assert words in said
    assert "ageing" not in said


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["case.yaml"], "pip install pypsa"),
        ([], "no sizing and no plan"),
        (["out.nc"], "--out out.nc"),
        (["plan"], "its case is not known"),
        (["case.yaml", "plan"], "does not offer"),
    ],
)
def test_errors_say_what_to_do(planned, tmp_path, monkeypatch, capsys, words, message):
    case, plan = planned
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "pypsa", None)
    case.save(Path("case.yaml"))
    type(plan)(plan.summary | {"added": {"link_mw": {"dc": 5}}}).save(Path("plan"))
    assert main(["export", "--pypsa", *words]) == 2
    assert message in capsys.readouterr().err
