"""What stands in one stage of a horizon, as the sum of the vintages that were bought."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from tiestore.model import storage
from tiestore.model.builder import Builder
from tiestore.model.investments import AMOUNTS, slots
from tiestore.model.terms import Terms
from tiestore.results.investments import Kind, Size
from tiestore.results.sizes import Sizes
from tiestore.results.vintages import VintageOffer, Vintages
from tiestore.schema.storage import Storage

VINTAGES = ("vintage_count", "vintage_mw")
"""Every stage's model has these for all vintages, and they are the same columns in each."""


def add_vintages(vintages: Vintages, year: int, model: Builder) -> None:
    """Over the vintages v that stand in this stage, with E and P their MWh and MW:

    modules = Σ modules[v]        P = Σ P[v]        capacity = existing + Σ retention[v]·E[v]
    shortest[v]·P[v] ≤ E[v] ≤ longest[v]·P[v]        cost = Σ yearly cost[v]

    Units, wind, PV and links add up in the same way. This cost replaces that of the sizes.
    """
    offers = list(vintages.offers.values())
    model.sizes["vintage"] = len(offers)

    def of(read: Callable[[VintageOffer], float]) -> xr.Variable:
        return model.by("vintage", map(read, offers))

    def of_storage(read: Callable[[Storage], float]) -> xr.Variable:
        return of(lambda it: read(it.offer) if isinstance(it.offer, Storage) else 0)

    is_counted, most = of(lambda it: it.key.is_counted) > 0, of(vintages.most)
    is_free = of_storage(lambda offer: offer.has_free_duration) > 0
    mw_each = of(lambda it: it.size(1).power_mw)
    count = model.variable("vintage_count", "vintage", upper=most, integer=True, where=is_counted)
    own_mw = model.variable(
        "vintage_mw", "vintage", upper=most * mw_each, where=is_free | ~is_counted
    )
    mwh = count * of_storage(lambda offer: offer.module_mwh)
    mw = count * (mw_each * ~is_free) + own_mw
    is_new = is_free & (of(lambda it: it.year) == year)
    shortest_h = of_storage(lambda offer: offer.durations_h[0])
    longest_h = of_storage(lambda offer: offer.durations_h[1])
    model.require("vintage_shortest", own_mw * shortest_h - mwh, "<=", where=is_new)
    model.require("vintage_longest", own_mw * longest_h - mwh, ">=", where=is_new)

    stands, places = of(lambda it: year in it.ends), slots(model)

    def summed(kind: Kind, dim: str, terms: Terms) -> Terms:
        at = of(lambda it: places[it.investment].position if it.key.kind == kind else -1)
        return (terms * ((at == model.by(dim, range(model.sizes[dim]))) * stands)).sum("vintage")

    for kind, name in AMOUNTS.items():
        dim = str(model.columns[name].dims[0])
        amount = count if kind in (Kind.STORAGE, Kind.UNITS) else own_mw
        standing = model[name] - summed(kind, dim, amount)
        model.require(f"standing_{name}", standing, "=", where=model.columns[name] >= 0)
    power = model["free_power"] - summed(Kind.STORAGE, "store", mw)
    model.require("standing_power", power, "=", where=model.columns["free_power"] >= 0)
    left = summed(Kind.STORAGE, "store", mwh * of(lambda it: it.retention(vintages.ends[year])))
    existing_mwh = storage.of_stores(model, lambda offer: offer.existing_mwh)
    model.require("standing_capacity", model["capacity"] - left, "=", existing_mwh)

    per_mwh = of(lambda it: it.yearly_cost(Size(energy_mwh=1)))
    per_mw = of(lambda it: it.yearly_cost(Size(power_mw=1)))
    upkeep = storage.of_stores(
        model, lambda it: Size(0, it.existing_power_mw, it.existing_mwh).upkeep_at(it)
    )
    model.costs["storage"] = (mwh * per_mwh + mw * per_mw) * stands + model.constant(upkeep)
    del model.costs["candidates"], model.costs["ageing"]


def schedule_of(vintages: Vintages, counts: np.ndarray, own_mw: np.ndarray) -> Sizes:
    """From the values of the two variables."""
    return Sizes(
        {
            key: each.size(count if key.is_counted else mw, mw)
            for (key, each), count, mw in zip(vintages.offers.items(), counts, own_mw, strict=True)
        }
    )
