"""Where each investment lies among a model's variables, and the way to and from its sizes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from tiestore.model.builder import Builder
from tiestore.model.terms import Terms
from tiestore.results.investments import Investment, Kind, Size, candidate_offers
from tiestore.results.sizes import Sizes

AMOUNTS = {
    Kind.STORAGE: "modules",
    Kind.UNITS: "added_units",
    Kind.WIND: "added_wind",
    Kind.PV: "added_pv",
    Kind.LINK: "added_link",
}
"""The variable that holds each kind's amount."""


class Slot(NamedTuple):
    """A position along one of the model's dimensions."""

    dim: str
    position: int

    def of(self, model: Builder, terms: Terms) -> Terms:
        return terms * model.by(self.dim, np.arange(model.sizes[self.dim]) == self.position)


def slots(model: Builder) -> dict[Investment, Slot]:
    """Of all that could be built, whether or not it is on offer."""
    by_dim = [
        ("store", [Investment(Kind.STORAGE, it.region, it.offer.name) for it in model.stores]),
        ("pool", [Investment(Kind.UNITS, it.region, it.kind.name) for it in model.pools]),
        ("region", [Investment(Kind.WIND, name) for name in model.regions]),
        ("region", [Investment(Kind.PV, name) for name in model.regions]),
        ("link", [Investment(Kind.LINK, link.name) for link in model.links]),
    ]
    return {key: Slot(dim, at) for dim, keys in by_dim for at, key in enumerate(keys)}


def sizes_of(model: Builder, values: Mapping[str, xr.Variable]) -> Sizes:
    built, offers = {}, candidate_offers(model.system)
    for key, (_, at) in slots(model).items():
        amount = float(values[AMOUNTS[key.kind]].values[at]) + 0.0
        if key.kind == Kind.STORAGE:
            offer, free_mw = model.stores[at].offer, values["free_power"].values[at]
            duration_h = round(amount) * offer.module_mwh / free_mw if free_mw > 0 else None
            size = Size.of_storage(offer, round(amount), duration_h)
            built[key] = replace(size, capacity_left_mwh=float(values["capacity"].values[at]))
        elif model.columns[AMOUNTS[key.kind]].values[at] >= 0:
            built[key] = offers[key].size(amount)
    return Sizes.of(model.system, built)


def size_values(model: Builder, sizes: Sizes) -> np.ndarray:
    """A value for each column, which is zero but for these sizes."""
    # The last place takes what is absent.
    values = np.zeros(model.width + 1)
    for key, (_, at) in slots(model).items():
        values[model.columns[AMOUNTS[key.kind]].values[at]] = sizes.amount(key)
        if key.kind == Kind.STORAGE:
            values[model.columns["free_power"].values[at]] = sizes[key].power_mw
    return values[:-1]
