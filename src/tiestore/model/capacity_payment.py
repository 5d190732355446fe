"""A yearly payment for storage that can be relied on."""

from tiestore.model.assets import most_mw
from tiestore.model.builder import Builder
from tiestore.model.storage import efficiency, floor_mwh, installed_mw, of_stores


def add_capacity_payment(model: Builder) -> None:
    """paid ≤ installed MW        paid·hours ≤ η·(capacity − floor)

    cost = −per_mw_year·paid
    """
    terms = [store.offer.capacity_payment for store in model.stores]
    if not any(terms):
        return
    price = model.by("store", (each.per_mw_year if each else 0 for each in terms))
    hours = model.by("store", (each.hours if each else 1 for each in terms))
    paid = model.variable("paid_mw", "store", upper=of_stores(model, most_mw), where=price > 0)
    lasting_mw = (model["capacity"] - floor_mwh(model)) * (efficiency(model) / hours)
    model.require("payment_power", paid - installed_mw(model), "<=", where=price > 0)
    model.require("payment_energy", paid - lasting_mw, "<=", where=price > 0)
    model.costs["capacity_payment"] = paid * -price
