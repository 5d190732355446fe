"""Whether a bound's hourly prices agree with its dispatch."""

import numpy as np

from tiestore.formats.profiles import hourly_profile
from tiestore.verify.audit import Audit
from tiestore.verify.sales import sold_mw

# Prices and dispatch are each within the gap of the optimum.
_GAPS = 3
_ROUNDING = 1e-5


def check_prices(audit: Audit) -> None:
    """At true marginal prices, nothing that is free from hour to hour would rather do otherwise.

    That goes for lost load, curtailment, purchases and sales. What they would gain in a year may
    not pass the gap. Within a network, prices differ by bus, so only the load is checked there.
    """
    summary, economics = audit.plan.summary, audit.system.economics
    shadow = {rule.get("key"): rule.get("price_per_mwh", 0.0) for rule in summary.get("rules", [])}
    prices = audit.split("prices", [(name,) for name in audit.system.regions])
    regret = 0.0

    additions = audit.case.additions
    tied = {(each.variable, *each.label) for each in (additions.series if additions else ())}

    def regrets(
        key: tuple[str, ...], margin: np.ndarray, mw: np.ndarray, high: np.ndarray
    ) -> float:
        """What a user's own rule or cost touches is not free."""
        return 0 if key in tied else audit.yearly(np.where(margin > 0, high - mw, -mw) * margin)

    for name, region in audit.system.regions.items():
        price, own = prices[name,]["price_per_mwh"], audit.regions[name]
        if audit.system.may_lose_load and "outages" not in summary:
            value = (economics.lost_load_cost_per_mwh or 0) + shadow.get(
                "reliability.max_lost_share", 0
            )
            regret += regrets(
                ("lost", name),
                price - value,
                own["lost_mw"],
                audit.given("load_mw", name).clip(min=0),
            )
        if region.network:
            continue
        green = shadow.get(f"regions.{name}.rules.min_renewable_share", 0)
        share = region.rules.min_renewable_share or 0
        waste = economics.curtailment_cost_per_mwh + green * (1 - share)
        waste += shadow.get(f"regions.{name}.rules.max_curtailed_share", 0)
        regret += regrets(
            ("curtailed", name), -price - waste, own["curtailed_mw"], audit.renewable(name)
        )
        for market in region.market:
            most_mw, cost = (
                hourly_profile(audit.case.days, name, each)
                for each in (market.max_mw, market.cost_per_mwh)
            )
            cost = (
                cost
                + market.co2_t_per_mwh * economics.co2_price_per_t
                + green * (share - market.renewable)
            )
            regret += regrets(
                ("supplied", name, market.name),
                price - cost,
                audit.supplies[name, market.name]["output_mw"],
                most_mw,
            )
        for sale in (each for each in region.sales if not each.obligations):
            most_mw, paid = (
                hourly_profile(audit.case.days, name, each)
                for each in (sale.max_mw, sale.price_per_mwh)
            )
            sold = sold_mw(audit, name, sale)
            # A limit of 1e9 for none would turn a price's rounding into any gain.
            most_mw = np.minimum(most_mw, sold + audit.case.peak_mw)
            regret += regrets(("supplied", name, sale.name), paid - price, sold, most_mw)
    gap = max(summary.get(key) or 0 for key in ("gap", "requested_gap"))
    if summary.get("gap") is not None and not regret <= (_GAPS * gap + _ROUNDING) * sum(
        map(abs, audit.costs.values())
    ):
        audit.violations.append(
            f"prices.csv: at these prices, another dispatch would gain {regret:,.6g} a year, so "
            "they are not its marginal prices"
        )
