"""PyPSA's optimum of each part of trade, against the cost worked out by hand."""

import pytest
from histories import history
from parts import PARTS, YEAR, reservoir
from systems import as_history, battery, link, unit
from trading import with_trade

from tiestore import size_case
from tiestore.export.network import optimise, to_pypsa

pytest.importorskip("pypsa")
pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
NAMES = list(PARTS)
TRADE = NAMES[NAMES.index("sale") : NAMES.index("capacity payment") + 1]


@pytest.mark.parametrize("name", TRADE)
def test_pypsa_finds_the_cost_worked_out_by_hand(name):
    case, cost = PARTS[name].case, YEAR * PARTS[name].cost_a_day
    case = case if name in TRADE[::2] else as_history(case)
    assert optimise(to_pypsa(case)) == pytest.approx(cost, rel=1e-4)


def test_given_sizes_keep_their_inflow_and_their_payment():
    for case in (reservoir(False), PARTS["capacity payment"].case, PARTS["warranty"].case):
        plan = size_case(hourly := as_history(case))
        sizes = plan.sizes.for_system(hourly.system)
        assert optimise(to_pypsa(hourly, sizes)) == pytest.approx(
            plan.summary["true_cost"], rel=1e-4
        )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_drawn_trade_costs_the_same_in_pypsa(seed):
    offer = battery(duration_h=[[1, 6], 3][seed % 2], min_level=0.1, energy_cost_per_mwh=3000)
    region = {"thermal": [unit("coal", 40, count=2)], "storage": offer}
    load = [80 + 30 * (hour % 24 > 16) for hour in range(24 * 9)]
    tie = link(min_mw=-50, max_mw=50)
    plain = history({"a": region, "b": region}, {"a": load[::-1], "b": load}, links=[tie])
    case = with_trade(plain, seed)
    summary, theirs = size_case(case).summary, optimise(to_pypsa(case), mip_rel_gap=1e-6)
    assert summary["bound"] <= theirs + 1e-5 * abs(theirs)
    assert summary["objective"] == pytest.approx(theirs, rel=1e-4)
