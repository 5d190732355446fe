"""What a MWh costs at the margin in each hour, and what each yearly rule costs."""

import numpy as np
import xarray as xr

from tiestore.solve.layout import Layout


def hourly_prices(layout: Layout, row_prices: np.ndarray) -> xr.Variable:
    return layout.prices("balance_power", row_prices) / layout.model.given("weight")


def rule_prices(layout: Layout, row_prices: np.ndarray) -> dict[str, dict[str, float]]:
    """What it costs to tighten each yearly rule by one MWh, or to raise a contract by one."""
    prices = {}
    for rule in layout.model.yearly_rules:
        per_mean_mw = layout.prices(rule.row, row_prices).values[rule.position]
        per_mwh = per_mean_mw / layout.model.hours_a_year * (-1 if rule.sign == "<=" else 1)
        prices[rule.key] = {"price_per_mwh": float(per_mwh) + 0.0}
    return prices
