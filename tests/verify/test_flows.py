"""Delivery, reverse flow and ties in curtailment, on schedules that are written by hand."""

import numpy as np
import pytest
from operated import history
from parts import PARTS
from scripted import judged
from systems import hours, link, unit

from tiestore import solve_case
from tiestore.report.recommendation import describe_replay
from tiestore.verify import verify

YEAR = 365


def windy(monkeypatch, links, flows, wind=(200, 100), **sections):
    """Each region has 60 MW of load, and curtails the wind that it has to spare."""
    regions = {"a": {"thermal": [unit()]}, "b": {}}
    load, renewable = dict.fromkeys(regions, 60), dict(zip(regions, wind, strict=True))
    case = history(regions, load, renewable, links=links, **sections)
    spare = np.array([np.broadcast_to(mw, 24) - 60.0 for mw in wind])
    for each, flow in zip(case.system.links, flows, strict=True):
        onward = flow if each.source == "a" else -flow
        spare[0] -= np.where(onward > 0, 1, 1 - each.loss) * onward
        spare[1] += np.where(onward > 0, 1 - each.loss, 1) * onward
    columns = {"flow": np.transpose(flows), "curtailed": spare.T, "unit_mw": hours()}
    return case, judged(monkeypatch, case, **columns)


@pytest.mark.parametrize("is_turned", [False, True])
def test_reverse_flow_is_not_delivery_however_the_link_is_named(monkeypatch, is_turned):
    ends = {"from": "b", "to": "a"} if is_turned else {}
    flow = hours(h1=50, h2=30, h3=-20) * (-1 if is_turned else 1)
    case, plan = windy(monkeypatch, [link(min_mw=-100, loss=0.1, **ends)], [flow])
    approval = plan.evaluation.approval
    assert approval.links["dc"].delivers_to == "b"
    assert (approval.delivered_mwh, approval.reverse_mwh, approval.loss_mwh) == pytest.approx(
        (72 * YEAR, 18 * YEAR, 10 * YEAR)
    )
    assert "26,280 MWh delivered, 6,570 MWh the other way" in describe_replay(plan.answer)

    stated = plan.summary["approval"]
    for figures in (stated, stated["links"]["dc"]):
        figures["delivered_mwh"] = 90 * YEAR
    assert "delivered_mwh is not the schedule's" in verify(case, plan).describe()
    for figures in (stated, stated["links"]["dc"]):
        del figures["reverse_mwh"]
    assert verify(case, plan).ok


def test_a_link_that_runs_against_its_parallel_delivers_nothing(monkeypatch):
    links = [link(name=name, min_mw=-100) for name in ("one", "two")]
    _, plan = windy(monkeypatch, links, [hours(30), hours(-10)])
    two = plan.evaluation.approval.links["two"]
    assert (two.delivered_mwh, two.reverse_mwh) == (0, 10 * 8760)


@pytest.mark.parametrize(
    ("links", "sections", "mwh_a_day"),
    [
        ([link(max_mw=25)], {}, 23 * 25 + 10),
        ([link(max_mw=50), link(name="two", max_mw=50)], {}, 23 * 60 + 10),
        ([link(max_mw=25, ramp_mw_per_h=4)], {}, 24 * 4),
        ([link(max_mw=25, blocks=[[4, 7]])], {}, 20 * 25 + 4 * 10),
        ([link(loss=0.1)], {"economics": {"curtailment_cost_per_mwh": 5}}, 0),
        ([link(annual_energy_mwh=0)], {}, 0),
    ],
)
def test_the_size_of_a_tie(monkeypatch, links, sections, mwh_a_day):
    # The other region uses 60 MW of its own wind, and this one has only 10 to spare in hour 5.
    wind = hours(200, h5=70), 100
    _, plan = windy(monkeypatch, links, [hours()] * len(links), wind, **sections)
    ties = [(tie.region, tie.other_region, tie.mwh) for tie in plan.evaluation.curtailment_ties]
    assert ties == [("a", "b", pytest.approx(mwh_a_day * YEAR))] * bool(mwh_a_day)
    assert any(f"{mwh_a_day * YEAR:,} MWh" in note for note in plan.answer.notes) == bool(ties)


@pytest.mark.parametrize("name", list(PARTS)[::3])
def test_the_days_hold_all_but_the_yearly_amounts(name):
    case = PARTS[name].case
    verdict = verify(case, solve_case(case))
    yearly = ("storage", "salvage", "storage_om", "candidates", "capacity_payment")
    for kind, cost in verdict.costs.items():
        if kind not in yearly:
            assert np.sum(verdict.costs_by_day.get(kind, 0)) == pytest.approx(cost)
    assert "storage" not in verdict.costs_by_day
