"""What must hold of the operator on any system. Larger draws: benchmarks/operator_quality.py"""

import numpy as np
import pytest
from trading import with_trade
from unlike_systems import drawn_system, fallible, replayed, with_foresight, with_free_asset

from tiestore.verify.yearly import describe_miss

pytestmark = pytest.mark.slow
SEEDS = range(12)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_free_store_or_link_never_makes_a_replay_much_dearer(seed):
    case, forecast = drawn_system(seed)
    inputs = fallible(case, forecast)
    before, after = (replayed(each, inputs) for each in (case, with_free_asset(case, seed)))
    assert after.replayed_cost - before.replayed_cost <= 0.02 * abs(before.replayed_cost)


def test_exact_forecasts_come_near_foresight_and_never_under_its_bound():
    excess = []
    for seed in SEEDS:
        case, forecast = drawn_system(seed)
        cost, bound = with_foresight(case)
        exact, told = replayed(case), replayed(case, fallible(case, forecast))
        for trial in (exact, told):
            assert trial.held_to(bound).miss or trial.replayed_cost >= bound - 1e-6 * abs(bound)
        excess.append((exact.replayed_cost - cost) / abs(cost))
    assert np.median(excess) < 0.02
    assert max(excess) < 0.15


@pytest.mark.parametrize("seed", range(8))
def test_a_replay_with_sales_and_availability_verifies_and_is_never_under_its_bound(seed):
    case, forecast = (with_trade(it, seed, loadless=seed % 4 == 3) for it in drawn_system(seed))
    _, bound = with_foresight(case, seconds=3)
    trial = replayed(case, fallible(case, forecast))
    yearly = {describe_miss(rule) for rule in trial.verdict.rules if rule["missed_mwh"]}
    assert set(trial.verdict.violations) <= yearly
    assert trial.held_to(bound).miss or trial.replayed_cost >= bound - 1e-6 * abs(bound)
