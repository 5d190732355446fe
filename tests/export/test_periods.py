"""A horizon as PyPSA's investment periods, which know none of our model."""

import numpy as np
import pytest
from histories import history
from horizons import case_of_terms, drawn_terms, evening_peak, staged
from systems import battery

from tiestore import size_case
from tiestore.cli import main
from tiestore.export.network import optimise
from tiestore.export.periods import with_periods
from tiestore.export.rules import add_rules
from tiestore.results.project import Project

pypsa = pytest.importorskip("pypsa")
pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")


def assert_same_cost(case):
    plan, project = size_case(case), Project(case)
    for schedule in (None, plan.answer.staging.schedule):
        cost = optimise(with_periods(project, schedule), mip_rel_gap=1e-6)
        assert cost == pytest.approx(plan.cost, rel=3e-5)


@pytest.mark.parametrize("seed", [1, *(pytest.param(n, marks=pytest.mark.slow) for n in (0, 2))])
def test_drawn_horizons_cost_the_same(seed):
    assert_same_cost(case_of_terms(drawn_terms(seed)))


def test_a_cap_on_lost_load_holds_in_each_period():
    stages, sections = (
        {0: {}, 3: {"regions.a.load_scale": 1.25}},
        {"reliability": {"max_lost_share": 0.01}},
    )
    assert_same_cost(evening_peak(10, stages, others=(), sections=sections))


def test_obligations_and_a_price_on_curtailment_count_in_each_period():
    sun = np.tile(np.sin(np.pi * (np.arange(24) - 6) / 12).clip(min=0), 2) * 100
    promise = {"hours": [18, 21], "share": 0.8, "per": "day", "penalty_per_mwh": 30}
    region = {
        "storage": battery(energy_cost_per_mwh=3e5, retention={10: 0.7}),
        "sales": {"max_mw": 60, "price_per_mwh": 50, "obligations": promise},
        "candidates": {"pv": {"cost_per_mw": 4e5, "max_mw": 100, "installed_mw": 100}},
    }
    case = history(
        {"a": region},
        {"a": 0 * sun},
        columns={name: {"a": sun} for name in ("pv_mw", "renewable_mw")},
        economics={"years": 10, "discount_rate": 0.05, "curtailment_cost_per_mwh": 5},
    )
    later = {"regions.a.renewable_scale": 0.8, "regions.a.storage.energy_cost_per_mwh": 1e5}
    assert_same_cost(staged(case, 10, {0: {}, 4: later}))


def test_the_command_writes_periods_that_solve_as_it_says(tmp_path, capsys):
    case = evening_peak(2040, {2030: {}, 2035: {"regions.a.load_scale": 1.25}}, max_modules=4)
    case.save(file := tmp_path / "case.yaml")
    assert main(["export", "--pypsa", str(file), "--out", str(tmp_path / "grid.nc")]) == 0
    assert "multi_investment_periods=True" in capsys.readouterr().out
    network = pypsa.Network(tmp_path / "grid.nc")
    network.optimize(multi_investment_periods=True, extra_functionality=add_rules)
    stores = network.storage_units
    assert list(network.investment_periods) == list(stores["build_year"]) == [2030, 2035]
    assert stores["p_nom_opt"].tolist() == pytest.approx([20, 20])
