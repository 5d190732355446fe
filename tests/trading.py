"""Any drawn history, with sales and hourly availability added by chance."""

import numpy as np

from tiestore.formats.case import Case
from tiestore.schema.base import listed
from tiestore.schema.system import System


def with_trade(case, seed, price=None, loadless=False):
    """``price`` is that of an ordinary MWh; by default the first unit's or market's."""
    random, content = np.random.default_rng([seed, 1]), case.system.model_dump(by_alias=True)
    mw, first_day = case.peak_mw / 4, case.days["time"].values[0].astype("datetime64[D]")
    regions = list(content["regions"].values())
    prices = [kind["fuel"]["b"] for each in regions for kind in each["thermal"]]
    prices += [np.max(market["cost_per_mwh"]) for each in regions for market in each["market"]]
    price = price or float(prices[0])

    def maybe(chance=0.4, **keys):
        return keys if random.random() < chance else {}

    def by_hour(low, high):
        return random.uniform(low, high, 24).tolist()

    def outage():
        first = first_day + np.timedelta64(int(random.integers(0, 120)), "h")
        return [{"first": f"{first}:00", "last": f"{first + int(random.integers(0, 40))}:00"}]

    def obligation():
        terms = {"share": random.uniform(0.2, 0.9), "per": random.choice(["day", "week", "year"])}
        terms |= maybe(0.6, hours=random.integers(0, 24, 2).tolist())
        return (
            terms
            | {"per": str(terms["per"])}
            | maybe(0.8, penalty_per_mwh=price * random.uniform(0, 4))
        )

    for region in regions:
        count = random.integers(0, 3) if region is not regions[-1] else 1
        region["sales"] = [
            {
                "name": f"buyer {number}",
                "max_mw": "wanted" if random.random() < 0.3 else mw * random.uniform(0.3, 1),
                "price_per_mwh": by_hour(-0.2 * price, 1.5 * price),
                "obligations": [obligation() for _ in range(random.integers(0, 3))],
            }
            for number in range(count)
        ]
        for kind in region["thermal"]:
            kind["fuel"] |= maybe(price=by_hour(0, price / 4), heat_rate=2)
            kind |= maybe(dated_outages=outage()) if kind["count"] else {}
        for offer in listed(region["storage"]):
            offer |= maybe(self_discharge_per_day=random.uniform(0, 0.1))
            offer |= maybe(0.3, max_cycles_per_year=random.uniform(20, 200))
            offer |= maybe(0.3, capacity_payment={"per_mw_year": 50 * price, "hours": 5})
            offer |= maybe(0.3, inflow_mw=by_hour(0, mw / 10), **maybe(can_charge=False))
    for link in content["links"]:
        link |= maybe(tariff_per_mwh=price / 10) | maybe(poles=2, dated_outages=outage())
        link |= maybe(0.3, hourly_max_mw=by_hour(link["max_mw"] / 2, link["max_mw"]))
    wanted = random.uniform(0, mw, case.days["load_mw"].shape)
    days = case.days.assign(wanted=case.days["load_mw"].copy(data=wanted))
    if loadless:
        content["economics"]["lost_load_cost_per_mwh"] = None
        days["load_mw"] = 0 * days["load_mw"]
    return Case(System.model_validate(content), days)
