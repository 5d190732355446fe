"""Rows that hold whenever a store runs one way, and take most of the gain out of running both.

An LP gains by that where surplus has a price: curtailment that is priced or limited, or supply at a
negative price. Only a sizing needs these rows, as every other question has a binary for each hour.
"""

import xarray as xr

from tiestore.model.assets import most_mw
from tiestore.model.balance import power_balance
from tiestore.model.builder import Builder
from tiestore.model.link import flow_range_mw, of_links
from tiestore.model.storage import floor_mwh, of_stores, one_way_levels
from tiestore.model.supply import is_sale, supply_profiles

# A smaller outlet than this part of the power would only make the rows steep.
_LEAST_OUTLET = 1000
# Of the power. In an hour that spills nothing, the row would else take a part of the price.
_CLEARANCE = 1e-5


def add_burning_limits(model: Builder) -> None:
    """With S the region's surplus when all unwelcome supply is taken and its links export all they
    can, D the most that a store could discharge, and P its largest power:

    spilled + the other stores' charge ≥ discharge·(1 + S/D)        charge/P + discharge/D ≤ 1

    A store that discharges leaves the whole surplus to be spilled, and its own output too. Where
    S is negative, the first right-hand side is discharge + S.
    """
    given = supply_profiles(model.system, model.days)
    is_negative = (given["price"] < 0) & ~is_sale(model.system)
    minds = model.system.minds_curtailment
    if not (model.stores and (minds or is_negative.values.any())):
        return
    here = model.in_region("store", (store.region for store in model.stores))
    supplies = model.in_region("supply", (region for region, _ in model.supplies))

    def at_store(by_region: xr.Variable) -> xr.Variable:
        return (by_region * here).sum("region")

    top_mw = of_stores(model, most_mw)
    taken_mw = model.given("load_mw") + _most_export_mw(model)
    taken_mw = taken_mw - (given["min_mw"] * supplies).sum("supply")
    unwelcome_mw = ((given["max_mw"] - given["min_mw"]) * is_negative * supplies).sum("supply")
    surplus_mw = at_store(unwelcome_mw + model.given("renewable_mw") * minds - taken_mw)
    others_mw = at_store((top_mw * here).sum("store")) - top_mw
    outlet_mw = (at_store(taken_mw) + others_mw).clip(min=top_mw / _LEAST_OUTLET, max=top_mw)
    applies = (surplus_mw > -top_mw * minds) & (top_mw > 0)
    per_outlet = 1 / outlet_mw.where(top_mw > 0, 1)

    charge, discharge = model["charge"], model["discharge"]
    spilled = model["energy_surplus"] + (charge * here).sum("store")
    spilled -= (model["supplied"] * (is_negative * supplies)).sum("supply")
    spilled += model["curtailed"] * float(minds)
    on_offer_mw = at_store((given["max_mw"] * is_negative * supplies).sum("supply"))
    left = (
        (spilled * here).sum("region")
        - charge
        - discharge * (1 + surplus_mw.clip(min=0) * per_outlet)
    )
    # With the balance added, what is spilled drops out, so the balance's dual stays its price.
    supply, net_load = power_balance(model)
    right = surplus_mw.clip(max=0) - on_offer_mw + at_store(net_load) - _CLEARANCE * top_mw
    model.require("burning_spill", left + (supply * here).sum("region"), ">=", right, applies)
    turns = charge + discharge * (top_mw * per_outlet)
    model.require("burning_turns", turns, "<=", top_mw, applies & (outlet_mw < top_mw))

    # Where curtailment is minded, every hour has these already.
    (lowest, highest), is_due = one_way_levels(model), applies & (not minds)
    model.require("burning_floor", lowest - floor_mwh(model), ">=", where=is_due)
    model.require("burning_top", highest - model["capacity"], "<=", where=is_due)


def _most_export_mw(model: Builder) -> xr.Variable:
    """By region, with what the links lose there."""
    lowest_mw, highest_mw = flow_range_mw(model)
    enters = model.in_region("link", (link.target for link in model.links))
    leaves = model.in_region("link", (link.source for link in model.links))
    back_mw, loss = (-lowest_mw).clip(min=0), of_links(model, lambda link: link.loss)
    return (leaves * (highest_mw.clip(min=0) + loss * back_mw) + enters * back_mw).sum("link")
