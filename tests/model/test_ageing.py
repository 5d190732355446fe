import numpy as np
import pytest
import rainflow
from systems import battery, hours, one_region, unit

from tiestore import solve_case

NO_CALENDAR = {"calendar_stored": 0, "calendar_installed": 0}


def forced_cycling(drawn_mw, **ageing):
    """A fixed unit leaves a 100 MWh battery no choice; its salvage prices the fade at 1 a MWh."""
    offer = battery(module_mwh=100, min_modules=1, max_modules=1, salvage_per_mwh=1, ageing=ageing)
    kind = unit(price=0, min_mw=100, min_up_h=30)
    return solve_case(one_region([kind], 100 + drawn_mw, offer, weights=(365,))).summary


def modelled_fade_mwh(summary):
    """From the MILP's objective, not from the verifier."""
    return summary["objective"] - 100 * (100 - 1)


def test_calendar_fade_follows_the_mean_stored_energy():
    # 40 MWh stay in the battery for 6 of the 24 hours.
    summary = forced_cycling(hours(h6=-40, h12=40), life_per_full_cycle=0)
    expected = (8760 / 720) ** 0.8 * (0.00268 * 10 + 0.00198 * 100)
    assert modelled_fade_mwh(summary) == pytest.approx(expected)
    assert summary["storage"]["a"]["capacity_left_mwh"] == pytest.approx(100 - expected)


@pytest.mark.parametrize("seed", range(4))
def test_cycle_depth_agrees_with_rainflow_counting(seed):
    level = np.random.default_rng(seed).integers(0, 9, 24) * 10.0
    summary = forced_cycling(np.roll(level, 1) - level, segments=10, **NO_CALENDAR)
    loop = np.append(np.roll(level, -level.argmax()), level.max()) / 100
    life = sum(count * 5.24e-4 * depth**2.03 for depth, count in rainflow.count_cycles(loop))
    assert modelled_fade_mwh(summary) == pytest.approx(365 * life * 0.2 * 100, rel=1e-5)


@pytest.mark.parametrize(
    ("form", "small_cycle"), [("cycle_depth", 0.25**2), ("soc_segments", 0.5**2 - 0.25**2)]
)
def test_soc_segments_charges_a_shallow_cycle_by_where_it_happens(form, small_cycle):
    # The level goes 100, 50, 75, 50, 100: a deep cycle, and a small one at its bottom.
    drawn = hours(h2=50, h6=-25, h10=25, h14=-50)
    keys = {"depth_exponent": 2, "life_per_full_cycle": 1e-4, "year": 0}
    summary = forced_cycling(drawn, form=form, **keys, **NO_CALENDAR)
    expected = 365 * 1e-4 * (0.5**2 + small_cycle) * 0.2 * 100
    assert modelled_fade_mwh(summary) == pytest.approx(expected, rel=1e-4)
    assert summary["true_cost"] == pytest.approx(summary["objective"])


@pytest.mark.parametrize(("year", "expected"), [(0, 3), (None, 6)])
def test_the_plan_must_work_with_the_capacity_left_in_the_chosen_year(year, expected):
    # After 15 years, (182.5 months)^0.8 × 0.007 takes 45% of it, so 30 MWh needs 55.
    ageing = {
        "calendar_stored": 0,
        "calendar_installed": 0.007,
        "life_per_full_cycle": 0,
        "year": year,
    }
    case = one_region([unit()], hours(50, h18=130), battery(ageing=ageing), economics={"years": 15})
    assert solve_case(case).modules["a"] == expected
