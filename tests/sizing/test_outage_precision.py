"""A sizing draws the outages that its precision needs, and no more."""

import numpy as np
import pytest
from histories import history
from systems import unit

from tiestore import size_case
from tiestore.sizing import outages

HOURS = 168
# With these figures each hour is out by its own chance, whatever the last one was.
FAILS = {"rate": 0.2, "repair_h": 1.25}


@pytest.fixture(autouse=True)
def few_first_years(monkeypatch):
    monkeypatch.setattr(outages, "_FIRST_YEARS", 2)


def drawn(others=None, **sections):
    """Spares for a unit that carries 80 MW."""
    spare = unit("spare", count=0, outage=FAILS)
    spare["candidate"] = {"max_units": 6, "cost_per_mw": 10_000}
    regions = {"a": {"thermal": [unit(outage=FAILS), spare]}, **(others or {})}
    load = dict.fromkeys(regions, np.full(HOURS, 80))
    plan = size_case(history(regions, load, solver={"gap": 1e-3}, **sections))
    assert plan.status == "optimal"
    found = plan.optimised.evaluation.outages
    return plan.summary["added"]["units"]["a"]["spare"], found.samples * HOURS / 8760, found


def test_a_limit_is_judged_to_three_percent():
    """Five units lose 2.8 hours a year, one by one, so y years leave an error of √(2.8/y)."""
    spares, years, found = drawn(reliability={"max_lolh": 3.2})
    assert spares == 4
    assert found.lolh_se <= 0.03 * 3.2
    assert years < 3 * 2.8 / (0.03 * 3.2) ** 2


def test_priced_losses_are_judged_by_the_cost_of_what_is_built():
    """Each spare costs a million. Three leave 14 hours of 80 MW, at 500 each."""
    spares, years, found = drawn(economics={"lost_load_cost_per_mwh": 500})
    assert spares == 3
    assert 500 * found.eue_mwh_se <= 0.02 * 3e6 * 1.1
    assert 2 < years < 4 * 14 * (80 * 500 / (0.02 * 3e6)) ** 2


@pytest.mark.parametrize(
    "island",
    [{}, {"thermal": [unit(outage=FAILS)]}, {"market": {"max_mw": 80, "cost_per_mwh": 400}}],
)
def test_costs_that_no_decision_touches_change_neither_samples_nor_sizes(island):
    priced = {"economics": {"lost_load_cost_per_mwh": 500}}
    assert drawn({"b": island}, **priced)[:2] == drawn(**priced)[:2]
