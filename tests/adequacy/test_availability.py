"""Hourly limits, inflow and the outages of supplies, against figures worked out by hand."""

import numpy as np
import pytest
from outage_systems import case_of, link, store, units

from tiestore.adequacy.cuts import OutageSample
from tiestore.results.sizes import Sizes

HOURS = 48
FLAT = np.full(HOURS, 100.0)
FIRST_DAY = {"first": "2021-01-01", "last": "2021-01-01"}
HALF_OUT = {"rate": 0.5, "repair_h": 1}


def lost_mwh(case, samples=4000):
    """Over the history: by the dispatch rule, and at the least. Both are means."""
    sample = OutageSample(case, samples)
    point, a_year = sample.point(Sizes.of(case.system)), 8760 / HOURS
    return sample.losses(point).eue_mwh / a_year, sample.cut(point).value / a_year


def tied(**keys):
    regions = {"a": {"thermal": [units(200)]}, "b": {}}
    return case_of(
        regions, {"b": FLAT}, [link("a", "b", 100, **keys)], cap={"a": FLAT - np.arange(HOURS)}
    )


def lake(load, **keys):
    offer = store(1, 1, min_modules=0, max_modules=0, existing_mwh=100, existing_mw=50, **keys)
    return case_of({"a": {"thermal": [units(100)], "storage": offer}}, {"a": load})


TWO_PEAKS = 50 + 100 * np.isin(np.arange(HOURS), [0, 1, 12, 13])
SYSTEMS = {
    "a unit in maintenance": (
        case_of({"a": {"thermal": [units(50, 2, dated_outages=FIRST_DAY)]}}, {"a": FLAT}),
        24 * 50,
    ),
    "a unit cannot fail while it is in maintenance": (
        case_of({"a": {"thermal": [units(50, 2, 0.5, 1, dated_outages=FIRST_DAY)]}}, {"a": FLAT}),
        24 * 75 + 24 * 50,
    ),
    "a pole in maintenance": (tied(poles=2, dated_outages=FIRST_DAY, outage=HALF_OUT), 24 * 125),
    "a ceiling": (tied(hourly_max_mw="cap"), sum(range(HOURS))),
    "a ceiling on the way back": (
        case_of(
            {"a": {}, "b": {"thermal": [units(200)]}},
            {"a": FLAT},
            [link("a", "b", 0, min_mw=-100, hourly_min_mw=-70)],
        ),
        HOURS * 30,
    ),
    "fixed output": (
        case_of(
            {"a": {"fixed": {"name": "nuclear", "mw": "mw", "outage": HALF_OUT, "parts": 2}}},
            {"a": FLAT},
            mw={"a": np.repeat([100, 40], 24)},
        ),
        24 * 50 + 24 * 80,
    ),
    "a market": (
        case_of(
            {"a": {"market": {"max_mw": 1e9, "cost_per_mwh": 1, "outage": HALF_OUT}}}, {"a": FLAT}
        ),
        HOURS * 50,
    ),
    # Full, it serves the first peak with 2 MWh to spare each hour. Twelve more hours bring 24.
    "a reservoir": (lake(TWO_PEAKS, can_charge=False, inflow_mw=2), 100 - 4 - 24),
    # Half is gone as each hour begins: 50 MWh serve a peak's first hour, and none its second.
    "a store that leaks": (lake(TWO_PEAKS, self_discharge_per_day=1 - 0.5**24), 100),
}


@pytest.mark.parametrize("name", SYSTEMS)
def test_the_rule_and_the_best_dispatch_lose_what_was_worked_out(name):
    case, expected_mwh = SYSTEMS[name]
    assert lost_mwh(case) == pytest.approx([expected_mwh] * 2, rel=0.01)
