"""Where a replay's cost lies against the bound's, and shares of totals of any sign."""

import numpy as np
import pandas as pd
import pytest
from operated import history, told
from scripted import judged, script
from systems import battery, unit

from tiestore.report.designs import design_lines
from tiestore.report.notebook import answer_html
from tiestore.report.pages.details import detail_parts
from tiestore.report.recommendation import describe_recommendation
from tiestore.results.answer import load_answer
from tiestore.schema.finance import Financing
from tiestore.schema.sizing import Sizing
from tiestore.sizing.bound import size_history
from tiestore.sizing.recommend.recommendation import recommend
from tiestore.studies.designs import designs_table
from tiestore.studies.findings import _change, _lines_cost_little
from tiestore.studies.scenarios import Point, scenarios_table
from tiestore.studies.sizing import answers_table

PRICED = {"economics": {"lost_load_cost_per_mwh": 1000}}
DAYS = 16
WEIGHT = 365 / DAYS


def losing(monkeypatch, mw):
    """Of a steady 50 MW at 10 a MWh, ``mw`` are lost all through 9 January, and 1 on the 16th."""
    case = history({"a": {"thermal": [unit()]}}, {"a": np.full((DAYS, 24), 50)}, **PRICED)
    lost = np.zeros((DAYS, 24))
    lost[8], lost[15, 3] = mw, 1
    script(monkeypatch, lambda *_: {"unit_mw": 50 - lost, "energy_short": lost})
    return recommend(case, told(case), size_history(case), Sizing(replays=1))


def test_a_replay_far_above_the_bound_names_the_lines_and_the_weeks(monkeypatch, tmp_path):
    losing(monkeypatch, 2).save(tmp_path)
    answer = load_answer(tmp_path)
    excess = answer.operation.excess
    assert excess.cost == pytest.approx(49 * 990 * WEIGHT)
    assert excess.lines == pytest.approx({"lost_load": 49_000 * WEIGHT, "fuel": -490 * WEIGHT})
    assert [tuple(week.stored().values()) for week in excess.worst_weeks] == [
        ("2024-01-08", "2024-01-14", pytest.approx(48 * 990 * WEIGHT), "lost_load"),
        ("2024-01-15", "2024-01-16", pytest.approx(990 * WEIGHT), "lost_load"),
    ]
    assert "98% of it, most of all in lost load" in describe_recommendation(answer)
    assert "lost load (101%). The week from 2024-01-08 holds 98%" in answer_html(answer, None, True)


def test_a_replay_near_the_bound_does_not(monkeypatch):
    operation = losing(monkeypatch, 0.75).operation
    assert operation.replayed_gap == pytest.approx(19 * 990 / 192_000)
    assert operation.excess is None


def earning(monkeypatch, modules, bound):
    """It is paid 3,000 a year to take its load, and a module costs 1,000."""
    market = {"max_mw": 100, "cost_per_mwh": -3000 / 8760}
    case = history({"a": {"market": market, "storage": battery()}}, {"a": 1})
    none = np.zeros((24, 0))
    columns = {"supplied": np.ones(24), "unit_mw": none, "unit_online": none}
    return judged(monkeypatch, case, bound, modules, **columns).answer


def test_dearer_is_positive_where_the_total_is_a_profit(monkeypatch):
    ours, dearer = (earning(monkeypatch, modules, -2500) for modules in (1, 2))
    assert ours.operation.replayed_gap == pytest.approx(0.2)
    answers = answers_table(ours, ours, {"dearer": dearer})
    assert answers["over_bound"].tolist() == pytest.approx([0.2, 0.2, 0.6])
    designs = designs_table(ours, {"large": dearer}, {})
    scenarios = scenarios_table([Point.of_study(Financing())] * 2, [ours, dearer], [], ["a"])
    assert designs["cost_change"][1] == scenarios["cost_change"][1] == pytest.approx(0.5)
    shown = describe_recommendation(ours, dearer)
    assert "20.0% above it" in shown and "50.0% more" in shown
    (costs,) = [part.rows for part in detail_parts("", ours) if part.name == " costs"]
    assert costs["share_of_total"].tolist() == pytest.approx([0.5, -1.5, -1])


def test_a_total_near_zero_is_compared_by_the_amount(monkeypatch):
    ours, dearer = (earning(monkeypatch, modules, -20) for modules in (3, 4))
    assert ours.operation.replayed_gap is None
    designs = designs_table(ours, {"large": dearer}, {})
    assert designs["cost_change"].isna().all()
    shown = describe_recommendation(ours, dearer, designs=design_lines(designs, ""))
    costs = [line for line in shown.splitlines() if "more" in line or "above it" in line]
    assert len(costs) == 3 and "%" not in "".join(costs)


def test_findings_judge_profits_too():
    costs = dict.fromkeys(("cost", "objective", "bound"), (-99.5, -100))
    table = pd.DataFrame(costs).assign(line_limits=[True, False], status="optimal", gap=0)
    assert _lines_cost_little({"scalability": table}) == ("cost +0.50%, at a gap of 0.00%", True)
    assert _change(pd.Series({"cost": 500}), pd.Series({"cost": 0}), 1) == "+500"
