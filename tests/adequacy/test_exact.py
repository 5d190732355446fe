"""Sampled indices against convolution and Markov chains, and their errors against their spread."""

from itertools import product

import numpy as np
import pytest
from outage_systems import case_of, link, random_case, store, units
from scipy.optimize import brentq
from scipy.stats import binom

from tiestore import assess_adequacy

HOURS = 24 * 10
CLOCK = np.arange(HOURS) % 24
A_YEAR = 8760 / HOURS


def assert_near(figures, name, exact):
    error = np.asarray(figures[f"{name}_se"])
    assert (np.abs(figures[name] - exact) <= 4 * error).all(), name
    assert error.max() < 0.1 * np.max(exact)


def states(count, mw, rate):
    return [(up * mw, binom.pmf(up, count, 1 - rate)) for up in range(count + 1)]


def test_one_region_agrees_with_convolution_and_a_tie_loses_nothing():
    load = np.where(CLOCK >= 16, 0.4, 0.3) + 0.05 * (CLOCK == 18)
    kinds = [units(0.1, 3, 0.1, 8), units(0.2, 1, 0.05, 1, name="large")]
    case = case_of({"a": {"thermal": kinds}}, {"a": load}, start="2021-01-28")
    result = assess_adequacy(case, samples=8000)
    lolh = eue = np.zeros(HOURS)
    for (small, one), (large, other) in product(states(3, 0.1, 0.1), states(1, 0.2, 0.05)):
        short = (load - small - large).round(9).clip(min=0)
        lolh, eue = lolh + one * other * (short > 0) * A_YEAR, eue + one * other * short * A_YEAR
    assert_near(result.summary, "lolh", lolh.sum())
    assert_near(result.summary, "eue_mwh", eue.sum())
    assert_near(result.summary, "eue_share", eue.sum() / A_YEAR / load.sum())
    assert_near(result.tables["hours_of_day"], "lolh", np.bincount(CLOCK, lolh))
    by_month = [eue[:96].sum(), eue[96:].sum()]
    assert_near(result.tables["months"][:2], "eue_mwh", by_month)
    cells = result.tables["months_by_hour"].set_index(["month", "hour"])
    assert_near(cells.loc[2, 18], "eue_mwh", eue[96:][CLOCK[96:] == 18].sum())


def test_two_regions_on_a_lossy_link_agree_with_convolution():
    load = {"a": 150 + 50 * (CLOCK < 12), "b": 210 - 70 * (CLOCK < 12)}
    regions = {name: {"thermal": [units(60, 4, 0.1, 5)]} for name in load}
    tie = link("a", "b", 80, min_mw=-40, loss=0.2, poles=2, outage={"rate": 0.2, "repair_h": 4})
    summary = assess_adequacy(case_of(regions, load, [tie]), samples=6000).summary

    def exact(link_share=1.0, firm_mw=0.0):
        """Rows of LOLH and EUE; columns of a, b, both, and both with a pole out."""
        sums, fleet = np.zeros((2, 4)), states(4, 60, 0.1)
        for (a, one), (b, other), (poles, third) in product(fleet, fleet, states(2, 0.5, 0.2)):
            spare_a, spare_b = a - load["a"], b + firm_mw - load["b"]
            short_a = (-spare_a - 0.8 * spare_b.clip(0, 40 * poles * link_share)).clip(min=0)
            short_b = (-spare_b - 0.8 * spare_a.clip(0, 80 * poles * link_share)).clip(min=0)
            short = np.array(
                [short_a, short_b, short_a + short_b, (short_a + short_b) * (poles < 1)]
            )
            sums += one * other * third * A_YEAR * np.array([short > 1e-9, short]).sum(axis=-1)
        return sums

    lolh, eue = exact()
    for index, figures in enumerate([*summary["regions"].values(), summary]):
        assert_near(figures, "lolh", lolh[index])
        assert_near(figures, "eue_mwh", eue[index])
    assert_near(summary["pole_out"], "share_of_eue", eue[3] / eue[2])
    assert_near(summary["pole_out"], "share_of_lolh", lolh[3] / lolh[2])
    assert summary["pole_out"]["share_of_time"] == pytest.approx(0.36)
    firm_mw = brentq(lambda mw: exact(0.0, mw)[1, 1] - eue[1], 0, 80)
    assert_near(summary["capacity_credit"]["links"]["a-b"], "mw", firm_mw)


def test_storage_that_fails_agrees_with_a_markov_chain():
    """The state: the unit, the store, its energy, and whether the day and last hour lost load."""
    load = np.where(CLOCK >= 20, 30, 10)
    failing = store(30, 10, outage={"rate": 0.2, "repair_h": 2})
    kinds = [units(20, 1, 0.25, 6), units(10, name="firm")]
    summary = assess_adequacy(
        case_of({"a": {"thermal": kinds, "storage": failing}}, {"a": load}), samples=8000
    ).summary
    unit_step = np.array([[5 / 6, 1 / 6], [1 / 18, 17 / 18]])
    store_step = np.array([[1 / 2, 1 / 2], [1 / 8, 7 / 8]])
    chances = np.zeros((2, 2, 4, 2, 2))
    chances[:, :, 3, 0, 0] = np.outer([0.25, 0.75], [0.2, 0.8])
    hours = days = energy = events = 0.0
    for hour in range(HOURS):
        after = np.zeros_like(chances)
        for (unit, works, held, today, before), chance in np.ndenumerate(chances):
            spare = 1 + 2 * unit - load[hour] // 10
            change = works * min(max(spare, -1, -held), 1, 3 - held)
            short = max(change - spare, 0)
            today, lost = today * (CLOCK[hour] > 0), int(short > 0)
            hours, energy = hours + chance * lost, energy + chance * short * 10
            days, events = days + chance * (lost > today), events + chance * (lost > before)
            after[unit, works, held + change, max(today, lost), lost] += chance
        chances = np.einsum("ab...,ac,bd->cd...", after, unit_step, store_step)
    assert_near(summary, "lolh", hours * A_YEAR)
    assert_near(summary, "lole_days", days * A_YEAR)
    assert_near(summary, "eue_mwh", energy * A_YEAR)
    assert_near(summary["events"], "per_year", events * A_YEAR)
    assert_near(summary["events"], "mean_length_h", hours / events)


def test_outages_run_on_through_a_gap():
    """Two hours, a day apart: the chain has 24 steps between them, and each is its own event."""
    case = case_of({"a": {"thermal": [units(1, 1, 0.5, 30)]}}, {"a": [1, 1]}, hours=[0, 24])
    result = assess_adequacy(case, samples=20000)
    years = result.tables["years"]
    both_out = years[years["lost_mwh"] > 4381].iloc[0]
    assert_near(both_out, "share_of_years", 0.25 * (1 + (1 - 2 / 30) ** 24))
    assert result.summary["events"]["per_year"] == pytest.approx(result.summary["lolh"])


def test_the_worst_years_agree_with_the_binomial_distribution():
    """With these figures every hour is independent of the last."""
    case = case_of({"a": {"thermal": [units(5, 1, 0.2, 1.25)]}}, {"a": np.full(HOURS, 5)})
    worst = assess_adequacy(case, samples=20000).summary["worst_years"]
    hours = binom.ppf(np.linspace(0.95, 1, 20001)[1::2], HOURS, 0.2).mean() * A_YEAR
    assert_near(worst, "lolh", hours)
    assert_near(worst, "eue_mwh", 5 * hours)


def test_standard_errors_match_the_spread_between_seeds():
    case = random_case(2, regions=2, stores=1, extras=False, hours=HOURS)
    found = []
    for seed in range(40):
        summary = assess_adequacy(case, samples=400, seed=seed).summary
        credits = summary["capacity_credit"]
        parts = [summary, summary["events"], summary["worst_years"], summary["pole_out"]]
        parts += [*credits["storage"].values(), *credits["links"].values()]
        found.append([(it[key[:-3]], it[key]) for it in parts for key in it if key.endswith("_se")])
    values, errors = np.transpose(found)
    assert len(values) == 15
    assert values.std(axis=1, ddof=1) / errors.mean(axis=1) == pytest.approx(1, abs=0.4)
