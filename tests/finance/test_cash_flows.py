"""Discounting and the owner's cash, by hand and against numpy-financial and NREL's SAM."""

import numpy as np
import pytest

from tiestore.finance.discounting import irr, payback_years, present_value
from tiestore.finance.owner import equity_flows
from tiestore.results.business_case import Asset
from tiestore.schema.finance import Finance


def asset(price, life_years, salvage=0.0):
    return Asset(name="a", is_storage=True, price=price, life_years=life_years, salvage=salvage)


@pytest.mark.parametrize("seed", range(20))
def test_npv_and_irr_are_numpy_financials(seed):
    other = pytest.importorskip("numpy_financial")
    random = np.random.default_rng(seed)
    years, scale = int(random.integers(1, 60)), 10.0 ** random.integers(0, 12)
    flows, rate = scale * np.r_[-random.uniform(1, 20), random.uniform(0, 2, years)], seed / 100
    assert present_value(flows, rate) == pytest.approx(other.npv(rate, flows), rel=1e-12)
    assert irr(flows) == pytest.approx(other.irr(flows), abs=1e-9)
    assert other.npv(irr(flows), flows) == pytest.approx(0, abs=1e-8 * scale)


@pytest.mark.parametrize(
    ("flows", "rate", "years"),
    [
        ([-100, 0, 121], 0.1, 1 + 100 / 121),
        ([-100, 50], -0.5, None),
        ([-100, -5, -5], None, None),
        ([100, 5, 5], None, 0),
        ([0, 0], None, None),
        # Its NPV is 0 at both 10% and 20%.
        ([-100, 230, -132], None, None),
        # And here at both 10% and −50%.
        ([-100, 160, -55], 0.1, 100 / 160),
    ],
)
def test_irr_and_payback_exist_only_where_they_mean_something(flows, rate, years):
    flows = np.array(flows, float)
    assert (irr(flows), payback_years(flows)) == pytest.approx((rate, years))


def test_a_replacement_that_undoes_the_payback_puts_it_off():
    assert payback_years(np.array([-100.0, 60, 60, -40, 40])) == 3.5


def test_the_equity_by_hand_with_a_loss_carried_forward():
    finance = Finance(
        debt_share=0.5, interest_rate=0, debt_years=2, tax_rate=0.5, depreciation_years=1
    )
    table = equity_flows([asset(100, 4, salvage=8)], 40, finance, 4, 0.1)
    # Income is −60, 40, 40 and 48, so 20 is taxed in the third year.
    assert table["tax"].tolist() == [0, 0, 0, -10, -24]
    assert table["equity"].tolist() == [-50, 15, 15, 30, 24]
    assert table["debt_cover"].min() == 40 / 25


def test_all_that_is_bought_is_written_off_by_the_horizon():
    table = equity_flows([asset(100, 4), asset(60, 30)], 0, Finance(depreciation_years=5), 10, 0.1)
    assert table["depreciation"].sum() == pytest.approx(-table["purchases"].sum()) == 360


@pytest.mark.parametrize(
    ("years", "debt_share", "debt_years", "tax_rate", "depreciation_years", "salvage"),
    [(25, 0.7, 18, 0.25, 15, 0), (15, 0.2, 15, 0.21, 5, 0.1), (20, 0, 20, 0.4, 20, 0.05)],
)
def test_the_equitys_cash_is_that_of_sams_single_owner(
    years, debt_share, debt_years, tax_rate, depreciation_years, salvage
):
    model = pytest.importorskip("PySAM.Singleowner").default("CustomGenerationProfileSingleOwner")
    price, mw, tariff, upkeep = 2e8, 40, 90, 3e6
    unused = [
        name
        for group in model.export().values()
        for name, value in group.items()
        if name.startswith(_UNUSED) and not name.endswith(_NOT_AMOUNTS) and np.any(value)
    ]
    for name in unused:
        model.value(name, [0] if isinstance(model.value(name), tuple) else 0)
    inputs = {
        "analysis_period": years,
        "gen": [1000 * mw] * 8760,
        "system_capacity": 1000 * mw,
        "system_use_lifetime_output": 0,
        "degradation": [0],
        "total_installed_cost": price,
        "om_fixed": [upkeep],
        "ppa_soln_mode": 1,
        "ppa_price_input": [tariff / 1000],
        "debt_option": 0,
        "payment_option": 0,
        "debt_percent": 100 * debt_share,
        "term_int_rate": 7,
        "term_tenor": debt_years,
        "federal_tax_rate": [100 * tax_rate],
        "depr_alloc_custom_percent": 100,
        "depr_custom_schedule": [100 / depreciation_years] * depreciation_years,
        "salvage_percentage": 100 * salvage,
    }
    for name, value in inputs.items():
        model.value(name, value)
    model.execute()

    terms = {"debt_share": debt_share, "debt_years": debt_years, "interest_rate": 0.07}
    terms |= {"tax_rate": tax_rate, "depreciation_years": depreciation_years}
    ours = equity_flows(
        [asset(price, years, salvage * price)],
        mw * 8760 * tariff - upkeep,
        Finance(**terms, tax_losses="offset"),
        years,
        0.05,
    )
    equity, theirs = ours["equity"].to_numpy(), model.Outputs
    assert equity == pytest.approx(theirs.cf_project_return_aftertax, rel=1e-6)
    assert 100 * irr(equity) == pytest.approx(theirs.project_return_aftertax_irr, rel=1e-4)
    if debt_share:
        assert ours["debt_cover"].min() == pytest.approx(theirs.min_dscr, rel=1e-6)


_UNUSED = (
    *("om_", "itc_", "ptc_", "depr_alloc_", "depr_bonus_", "cost_", "months_", "equip1_reserve_c"),
    *("inflation_rate", "ppa_escalation", "state_tax_rate", "property_tax_rate", "insurance_rate"),
    *("construction_financing_cost", "dscr_reserve_months", "reserves_interest"),
)
"""SAM's defaults that Tiestore has no key for."""
_NOT_AMOUNTS = ("_term", "_maxvalue")
