"""Custom constraints and costs in the operator and the recommendation."""

import numpy as np
import pytest
from operated import PRICED, history, told
from systems import battery, hours, unit

from tiestore import size_case, verify_plan
from tiestore.schema.sizing import Sizing
from tiestore.sizing.recommend.recommendation import recommend


def recommended(case, function, forecast=None, replays=1, threads=1):
    case = case.with_functionality(function)
    settings = Sizing(replays=replays, confidence=[0.9])
    found = recommend(case, told(case, forecast), size_case(case), settings, threads)
    assert verify_plan(case, found.plan).ok
    return found


def coal_and_gas(days):
    thermal = [unit("coal", 20, co2_t_per_mwh=1), unit("gas", 30, co2_t_per_mwh=0.4)]
    return history({"a": {"thermal": thermal}}, {"a": np.full((days, 24), 80)}, **PRICED)


def test_the_operator_is_steered_by_a_co2_cap():
    def cap(model):
        co2_t = (model.expressions["co2_t"] * model.parameters["weight"]).sum()
        model.add_constraints(co2_t <= 0.7 * 80 * 8760, name="co2")

    found = recommended(coal_and_gas(30), cap)
    assert found.operation.meets_rules
    # Half the energy from each kind is the least that it can cost.
    assert 1 <= found.cost / (25 * 80 * 8760) < 1.02
    assert not any("does not see" in note for note in found.answer.notes)


def test_the_operator_sees_an_hourly_cost_and_pays_it():
    def night_levy(model):
        levy = model.parameters["weight"] * np.where(model.parameters.time.dt.hour < 6, 15, 2)
        model.objective += (model.variables["output"].sel(unit="coal") * levy).sum()

    found = recommended(coal_and_gas(2), night_levy)
    assert found.evaluation.costs["custom"] == pytest.approx(365 * 18 * 80 * 2)
    assert found.cost == pytest.approx(365 * 80 * (6 * 30 + 18 * 22))


def test_the_operator_keeps_an_hourly_limit_that_changes_with_the_hour():
    def derated(model):
        most_t = 70 + 0 * model.parameters["weight"] - 20 * (model.parameters.time.dt.hour < 6)
        model.add_constraints(model.expressions["co2_t"].sum("region") <= most_t, name="derated")

    found = recommended(coal_and_gas(2), derated)
    # Coal + 0.4·(80 − coal) is the limit, and coal saves 10 a MWh.
    coal_mwh = 6 * (50 - 32) / 0.6 + 18 * (70 - 32) / 0.6
    assert found.cost == pytest.approx(365 * (24 * 80 * 30 - 10 * coal_mwh))
    assert found.operation.meets_rules
    assert not any("does not see" in note for note in found.answer.notes)


def test_the_operator_sheds_load_to_keep_a_share_of_the_storage_that_it_was_given():
    def kept(model):
        spare = model.variables["energy"] - 0.5 * model.expressions["installed_mwh"]
        model.add_constraints(spare >= 0, name="kept")

    regions = {"a": {"thermal": [unit()], "storage": battery(max_modules=4)}}
    found = recommended(history(regions, {"a": [hours(50, h18=130)] * 3}, **PRICED), kept)
    assert found.operation.meets_rules
    assert found.evaluation.lost_mwh_per_year == pytest.approx(365 * (30 - 20))


def test_a_rule_that_the_operator_cannot_see_is_named_and_counts_as_missed():
    def daily(model):
        coal = model.variables["output"].sel(unit="coal")
        model.add_constraints(coal.isel(time=slice(24)).sum() <= 24 * 70, name="first_day")

    found = recommended(coal_and_gas(2), daily)
    (outcome,) = found.evaluation.custom_constraints
    assert (outcome.status, outcome.value) == ("missed", pytest.approx(24 * 80))
    assert list(found.operation.missed_mwh) == ["custom constraint first_day"]
    assert sum("does not see 'first_day'" in note for note in found.answer.notes) == 1


@pytest.mark.parametrize("threads", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_no_size_that_breaks_a_rule_on_sizes_is_replayed(threads):
    def system(peak_mw):
        regions = {"a": {"thermal": [unit()], "storage": battery(module_mwh=2, max_modules=99)}}
        return history(regions, {"a": [hours(50, h18=peak_mw)] * 2}, **PRICED)

    # The peak needs 40 MWh, and any less loses load at a price far above that of storage.
    found = recommended(
        system(140),
        lambda model: model.add_constraints(model.expressions["investment"] <= 3000, name="budget"),
        replays=5,
        threads=threads,
    )
    assert found.replays["storage_mwh"].nunique() > 1
    assert found.replays["storage_mwh"].max() == found.sizes.storage_mwh == 30
