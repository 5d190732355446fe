"""The search, over an operator whose losses a test writes down."""

import numpy as np
import pytest
from operated import PRICED, history, told
from scripted import script
from systems import battery, hours, sized, unit

from tiestore.report.recommendation import describe_recommendation
from tiestore.schema.sizing import Sizing
from tiestore.simulate.settings import Policy
from tiestore.sizing.bound import size_history
from tiestore.sizing.recommend.moves import Moves
from tiestore.sizing.recommend.recommendation import recommend
from tiestore.sizing.recommend.trials import trials_of
from tiestore.studies.sizing import curve_table

WEEKS = 4
PRICE = 110
A_MWH = (PRICE - 10) * 365 / (7 * WEEKS)
"""What a lost MWh adds to a year's cost. A module costs 1,000."""


def searched(monkeypatch, lost_mwh, levy=0, least_saving=0.01, price=PRICE, most=8):
    """The bound builds nothing. ``lost_mwh(modules)`` is what the operator loses in each week."""
    region = {"thermal": [unit(must_run=True)], "storage": battery(max_modules=most)}
    region["fixed"] = [{"name": "levy", "mw": 1, "cost_per_mwh": levy}]
    economics = {"lost_load_cost_per_mwh": price}
    case = history({"a": region}, {"a": np.full((7 * WEEKS, 24), 51)}, economics=economics)

    def operate(case, sizes, policy):
        lost = np.zeros((WEEKS, 7 * 24))
        lost[:, 18] = lost_mwh(round(sizes.storage_mwh / 10))
        return {"unit_mw": 50 - lost, "energy_short": lost, "supplied": 1 + 0 * lost}

    script(monkeypatch, operate)
    settings = Sizing(confidence=[0.9], least_saving=least_saving)
    return recommend(case, told(case), size_history(case), settings)


def steady(modules):
    """Each week loses less, until there are two modules."""
    return np.array([20, 22, 20, 22]) - min(modules, 2) * np.array([1, 2, 1, 2])


# The totals are 4.5 million, some 900 million either way, and next to nothing.
@pytest.mark.parametrize("levy", [0, 1e5, -1e5, -511.6])
def test_a_steady_saving_is_followed_whatever_else_is_paid(monkeypatch, levy):
    found = searched(monkeypatch, steady, levy)
    saving = found.answer.saving
    assert found.sizes.storage_mwh == 20 and saving.is_followed
    assert saving.cost == pytest.approx(12 * A_MWH - 2000)
    assert saving.cost_se == pytest.approx(2 * np.std([2, 4, 2, 4], ddof=1) * A_MWH)
    assert "(standard error 3,000) over the bound's" in " ".join(repr(found).split())


def lucky(modules):
    return np.array([20, 20, 20, 20]) + (modules == 1) * np.array([-9, 8, -7, 5])


def test_a_saving_within_the_noise_is_told_and_not_followed(monkeypatch):
    found = searched(monkeypatch, lucky)
    saving = found.answer.saving
    assert (found.sizes.storage_mwh, saving.is_followed) == (0, False)
    assert saving.cost == pytest.approx(3 * A_MWH - 1000) and saving.cost < saving.cost_se
    assert "too unsure" in " ".join(describe_recommendation(found.answer).split())


def test_with_a_least_saving_of_nothing_the_cheapest_replay_wins(monkeypatch):
    assert searched(monkeypatch, lucky, least_saving=0).sizes.storage_mwh == 10


@pytest.mark.parametrize(("least_saving", "mwh"), [(0.2, 10), (0.4, 0)])
def test_a_sure_saving_must_be_its_share_of_one_module(monkeypatch, least_saving, mwh):
    # The first module saves 304 a year, with no noise at all.
    found = searched(monkeypatch, lambda n: 20 - 0.25 * min(n, 1), least_saving=least_saving)
    assert found.sizes.storage_mwh == mwh


def test_one_week_decides_if_it_holds_most_of_the_distance_to_the_bound(monkeypatch):
    found = searched(monkeypatch, lambda modules: [0, 0 if modules else 30, 1, 0])
    assert found.sizes.storage_mwh == 10
    assert found.answer.saving.cost < found.answer.saving.cost_se


def test_the_highest_confidence_is_replayed_only_if_the_middle_one_beats_the_lowest(monkeypatch):
    case = history({"a": {"thermal": [unit(must_run=True)]}}, {"a": 50}, **PRICED)
    inputs, bound = told(case, levels=(0.9, 0.95, 0.99)), size_history(case)

    def tried(lost_mw):
        def operate(case, sizes, policy):
            lost = hours(h18=lost_mw[policy.confidence])
            return {"unit_mw": 50 - lost, "energy_short": lost}

        script(monkeypatch, operate)
        found = recommend(case, inputs, bound, Sizing())
        return found.operation.confidence, found.replays["confidence"].tolist()

    assert tried({0.9: 1, 0.95: 2}) == (0.9, [0.95, 0.9])
    assert tried({0.9: 3, 0.95: 2, 0.99: 1}) == (0.99, [0.95, 0.9, 0.99])


def test_building_nothing_wins_if_it_replays_cheaper_however_far_off(monkeypatch):
    region = {"thermal": [unit(must_run=True)], "storage": battery()}
    case = history({"a": region}, {"a": 50}, **PRICED)
    bound = size_history(case)
    bound = bound.with_answer(bound.answer.changed(sizes=sized(case, 8)))

    def operate(case, sizes, policy):
        lost = hours(h18=0 if not sizes.storage_mwh else 1 + abs(sizes.storage_mwh - 80) / 10)
        return {"unit_mw": 50 - lost, "energy_short": lost}

    script(monkeypatch, operate)
    found = recommend(case, told(case), bound, Sizing(confidence=[0.9]))
    assert found.sizes.storage_mwh == 0
    assert found.replays.query("is_recommended")["move"].item() == "no new storage"


def test_a_rule_is_reached_from_nothing_though_one_step_hardly_helps(monkeypatch):
    found = searched(monkeypatch, lambda n: max(0, 4 - n / 10), price=None, most=1000)
    assert found.operation.meets_rules and 400 <= found.sizes.storage_mwh <= 450


@pytest.mark.parametrize(("modules", "totals"), [(0, [0, 10, 20]), (8, [40, 60, 80, 100, 120])])
def test_steps_and_the_cost_curve_follow_the_size_and_not_the_peak(modules, totals):
    region = {"thermal": [unit(max_mw=30_000)], "storage": battery()}
    case = history({"a": region}, {"a": 20_000})
    sizes = sized(case, modules)
    assert Moves(case, sizes).total.at(1).storage_mwh == totals[-2]
    bound = size_history(case).optimised.changed(sizes=sizes)
    assert curve_table(case, bound)["storage_mwh"].tolist() == totals


def test_a_capacity_settles_where_its_own_wear_leaves_it(monkeypatch):
    # A cycle a day of depth d leaves 1 - d of the 10 MWh, so half can be used.
    ageing = {"calendar_stored": 0, "calendar_installed": 0, "depth_exponent": 1}
    ageing |= {"life_per_full_cycle": 1 / 365, "fade_per_life": 1}
    case = history({"a": {"thermal": [unit()], "storage": battery(ageing=ageing)}}, {"a": 50})

    def operate(case, sizes, policy):
        mwh = sizes.storage["a", "battery"].capacity_left_mwh
        charge, discharge = hours(h2=mwh), hours(h9=mwh)
        return {"charge": charge, "discharge": discharge, "unit_mw": 50 + charge - discharge}

    script(monkeypatch, operate)
    with trials_of(case, told(case)) as trials:
        trial = trials.settled(*trials.run([(sized(case, 1), Policy(0.9))]))
    assert trial.holds and len(trials.done) == 3
    assert trial.sizes.storage["a", "battery"].capacity_left_mwh == pytest.approx(5, abs=0.1)
