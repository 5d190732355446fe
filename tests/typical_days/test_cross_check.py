"""The fast path against the plain formulation, on seeded random systems."""

import pytest
from systems import battery, one_region, random_case, unit, with_solver

from tiestore import solve_case
from tiestore.formats.case import Case
from tiestore.typical_days.decomposition import day_lp

GAP = 0.005


def assert_agree(one, other):
    """Each one's bound lies under the other's plan."""
    assert one["status"] == other["status"]
    if one["status"] != "infeasible":
        assert one["status"] == "optimal"
        assert one["bound"] <= other["objective"] * (1 + 1e-7)
        assert other["bound"] <= one["objective"] * (1 + 1e-7)


def solved(case, **solver):
    return solve_case(with_solver(case, **{"gap": GAP} | solver)).summary


@pytest.mark.parametrize("seed", (0, 5))
def test_fast_and_plain_agree(seed):
    planning = {
        "segments": 3,
        "sharing": ["deliverable", "none", "unlimited"][seed % 3],
        "conservatism_h": 1 + seed,
    }
    case = random_case(seed, days=1 + seed % 2, planning=planning)
    assert_agree(solved(case), solved(case, formulation="plain", gap=0.01))


def coupled(case):
    content = case.system.model_dump()
    for region in content["regions"].values():
        region["storage"]["ageing"] = {"segments": 2, "life_per_full_cycle": 0.05}
    content["links"][0]["annual_energy_mwh"] = 80 * 24 * float(case.days["weight"].sum())
    return Case(type(case.system)(**content), case.days)


@pytest.mark.parametrize("couple", [lambda case: case, coupled], ids=["apart", "coupled"])
def test_the_lp_split_by_day_agrees_with_the_whole_one(couple, monkeypatch):
    case = couple(random_case(7, days=3, planning={"segments": 3}))
    whole = solved(case)
    monkeypatch.setattr(day_lp, "_MOST_MONOLITHIC_ROWS", 0)
    assert_agree(solved(case), whole)


def test_free_modules_are_not_tried_one_total_at_a_time(caplog):
    caplog.set_level("DEBUG", "tiestore")
    offer = battery(module_mwh=1, max_modules=500, energy_cost_per_mwh=0.001)
    kind = unit(min_mw=60, start_cost=1e5, fuel={"b": 10, "c": 500})
    solved(one_region([kind], 70, offer, weights=(1, 2)))
    assert 1 <= caplog.text.count("Sizes") <= 12


def test_scip_agrees_with_highs():
    case = random_case(5, planning={"segments": 3})
    assert_agree(solved(case, name="scip"), solved(case))


def test_cost_does_not_fall_as_the_plan_gets_more_cautious():
    def summary(scale=1.0, **planning):
        case = random_case(3, days=1, planning={"segments": 3, "conservatism_h": 4} | planning)
        needs = {name: case.days[name] * scale for name in ("reserve_up_mw", "reserve_down_mw")}
        return solved(Case(case.system, case.days.assign(needs)))

    base = summary()
    for cheaper, dearer in [
        (summary(scale=0.3), base),
        (base, summary(conservatism_h=24)),
        (base, summary(sharing="none")),
        (summary(sharing="unlimited"), base),
    ]:
        assert cheaper["bound"] <= dearer["objective"]
