from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pypower.api import case39, ppoption, rundcpf
from systems import cost_of, link, make_case, unit, with_solver

from tiestore import InputError, solve_case, verify_plan
from tiestore.formats.case import Case
from tiestore.formats.grid import read_grid
from tiestore.model.network import ptdf
from tiestore.schema.region import Network
from tiestore.verify.lines import dc_flows

TRIANGLE = Path(__file__).parents[1] / "three_bus.m"


def triangle(load=180, network=(), **series):
    """Two thirds of what bus 1 sends to the load at bus 3 takes line 1-3, which is rated 100 MW."""
    thermal = [unit("cheap", bus=1, max_mw=500), unit("dear", 100, bus=3, max_mw=500)]
    region = {"thermal": thermal, "network": {"file": str(TRIANGLE), **dict(network)}}
    return make_case({"a": region}, {"a": load}, **series)


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_flows_agree_with_pypower_on_the_39_bus_case():
    solved, converged = rundcpf(case39(), ppoption(VERBOSE=0, OUT_ALL=0))
    assert converged
    injections = -solved["bus"][:, 2]
    np.add.at(injections, solved["gen"][:, 0].astype(int) - 1, solved["gen"][:, 1])
    grid = read_grid(Network(file="case39"), "network")
    assert ptdf(grid) @ injections == pytest.approx(solved["branch"][:, 13], abs=1e-6)
    assert dc_flows(grid, injections) == pytest.approx(solved["branch"][:, 13], abs=1e-6)


@pytest.mark.parametrize("formulation", ["fast", "plain"])
def test_a_full_line_holds_back_the_cheap_unit(formulation):
    summary = solve_case(with_solver(triangle(), formulation=formulation)).summary
    assert summary["true_cost"] == pytest.approx(24 * (150 * 10 + 30 * 100))
    assert summary["binding_lines"] == ["a 1-3"]


@pytest.mark.parametrize(
    "network", [{"line_limits": False}, {"rating_scale": 2}, {"ratings_mw": {"1-3": 120}}]
)
def test_ratings_can_be_changed(network):
    assert cost_of(triangle(network=network)) == pytest.approx(24 * 1800)


def test_lines_keep_room_for_a_fall_in_net_load():
    # If the wind at bus 1 rises by 30 MW, only a unit at bus 1 can make way without overloading
    # the line, so 30 MW of the wind is curtailed for it to run on.
    case = triangle(network={"renewable_bus": 1}, renewable={"a": 150}, down={"a": 30})
    assert cost_of(case) == pytest.approx(24 * (30 * 10 + 30 * 100))


def test_lines_keep_room_for_upward_reserve_from_a_link():
    # Only the link can meet a 30 MW rise, and line 1-3 lets 150 MW in at its bus.
    fixed = unit(price=0, bus=3, min_mw=100, max_mw=100, fuel={"b": 100})
    regions = {
        "a": {"thermal": [unit(max_mw=500)]},
        "b": {"thermal": [fixed], "network": {"file": str(TRIANGLE), "link_buses": {"dc": 1}}},
    }
    costs = [
        cost_of(make_case(regions, {"b": 140}, up={"b": up}, links=[link(max_mw=500)]))
        for up in (10, 30)
    ]
    assert costs == pytest.approx([24 * 1400, 24 * (400 + 10000)])


def test_the_verifier_finds_an_overloaded_line():
    free = solve_case(triangle(network={"line_limits": False}))
    assert "line 1-3" in verify_plan(triangle(), free).describe()


def test_the_verifier_lets_surplus_reserve_be_deployed_where_lines_allow():
    case = triangle(up={"a": 20})
    plan = solve_case(case)
    generous = replace(plan, units=plan.units.assign(reserve_up_mw=100.0))
    assert verify_plan(case, generous).ok
    wrong_side = plan.units.assign(reserve_up_mw=100.0 * (plan.units["unit"] == "cheap-1"))
    assert "upward reserve called" in verify_plan(case, replace(plan, units=wrong_side)).describe()


def test_a_saved_case_finds_its_grid(tmp_path):
    triangle().save(tmp_path / "case.yaml")
    assert Case.load(tmp_path / "case.yaml").grids["a"].lines == ["1-2", "1-3", "2-3"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mpc.branch", "mpc.lines", "mpc.branch is missing"),
        ("1\t2\t0\t0.1", "1\t7\t0\t0.1", "line 1-7 ends at no bus"),
        ("1\t2\t0\t0.1", "1\t2\t0\t0", "no reactance"),
        ("3\t1\t100", "3\t1\t0", "no bus has load"),
        ("3\t1\t100", "3\t1\tabc", "mpc.bus is missing, or is not a matrix"),
    ],
)
def test_a_broken_grid_file_is_refused(tmp_path, old, new, message):
    path = tmp_path / "grid.m"
    path.write_text(TRIANGLE.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        read_grid(Network(file=str(path)), "network")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_grid_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    path = tmp_path / "grid.m"
    path.write_text("% Réseau\n" + TRIANGLE.read_text(), encoding=encoding, newline="\r\n")
    assert read_grid(Network(file=str(path)), "network").rating_mw.tolist() == [np.inf, 100, 200]
