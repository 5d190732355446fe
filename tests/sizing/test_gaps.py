"""A history full of gaps gives storage no free energy."""

import numpy as np
import pytest
from histories import history
from systems import battery

from tiestore import size_case, verify_plan

HOUR = np.arange(24 * 28)


@pytest.mark.parametrize(
    "is_kept",
    [HOUR // 24 % 2 == 0, HOUR // 24 % 7 < 5, HOUR // 168 % 2 == 0, HOUR % 3 > 0],
    ids=["every other day", "weekdays", "every other week", "two hours in three"],
)
def test_nothing_is_built_to_fill_in_the_gaps(is_kept):
    """At one price, storage earns nothing; a free fill in each gap would pay for it."""
    region = {"market": {"max_mw": 500, "cost_per_mwh": 50}}
    region["storage"] = battery(energy_cost_per_mwh=500, round_trip_efficiency=0.81)
    hours = np.r_[HOUR[is_kept][1:], HOUR[-1] + 9]
    case = history({"a": region}, {"a": np.full(len(hours), 100)}, hours=hours)
    plan = size_case(case)
    assert (plan.status, plan.sizes.storage_mwh) == ("optimal", 0)
    assert plan.summary["objective"] == pytest.approx(100 * 50 * 8760)
    assert "keeps its energy" in " ".join(plan.summary["notes"])
    assert verify_plan(case, plan).ok


def test_energy_is_carried_across_frequent_gaps():
    """Days at 10 and at 50 take turns, each after a gap. 400 MWh move from one to the next."""
    region = {"market": {"max_mw": 500, "cost_per_mwh": "price"}}
    region["storage"] = battery(module_mwh=100, max_modules=4, energy_cost_per_mwh=500)
    hours = HOUR[HOUR // 24 % 2 == 0]
    price = np.where(hours // 48 % 2, 50, 10)
    columns = {"renewable_mw": {}, "price": {"a": price}}
    plan = size_case(history({"a": region}, {"a": np.full(len(hours), 100)}, hours, columns))
    cost = 100 * 30 * 8760 + 400 * 500 - 400 * 40 * 365 / 2
    assert plan.summary["objective"] == pytest.approx(cost, rel=1e-5)
