"""Units, link MW, wind and PV that a sizing may build. Other questions build none of them."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from tiestore.model.builder import Builder
from tiestore.model.link import most_added_mw
from tiestore.model.terms import Terms, total
from tiestore.schema.candidates import Candidate

RENEWABLES = ("wind", "pv")


def most_added_units(model: Builder) -> xr.Variable:
    offers = (pool.kind.candidate for pool in model.pools)
    return (
        model.by("pool", (each.max_units if each else 0 for each in offers))
        * model.formulation.sizing
    )


def add_candidates(model: Builder) -> None:
    """0 ≤ added ≤ its limit, and cost = (annuity + fixed_om_share)·cost_per_mw·added MW"""

    def offer(name: str, dim: str, offers: Sequence[Candidate | None], most: xr.Variable) -> Terms:
        economics = model.system.economics
        price = model.by(dim, (economics.yearly_per_mw(each) if each else 0 for each in offers))
        return model.variable(name, dim, upper=most, integer=dim == "pool", where=most > 0) * price

    kinds = [pool.described for pool in model.pools]
    units = offer(
        "added_units", "pool", [kind.candidate for kind in kinds], most_added_units(model)
    )
    parts = [
        units * model.by("pool", (kind.max_mw for kind in kinds)),
        offer("added_link", "link", [link.candidate for link in model.links], most_added_mw(model)),
    ]
    for name in RENEWABLES:
        offers = [model.system.regions[each].candidates.offered.get(name) for each in model.regions]
        most_mw = model.by("region", (each.max_mw if each else 0 for each in offers))
        parts.append(offer(f"added_{name}", "region", offers, most_mw * model.formulation.sizing))
    model.costs["candidates"] = total(parts)


def output_per_added_mw(model: Builder) -> dict[str, xr.Variable]:
    """By the name of the variable, for the kinds that some region may add."""
    found = {}
    for name in RENEWABLES:
        offers = [model.system.regions[each].candidates.offered.get(name) for each in model.regions]
        if model.formulation.sizing and any(offers):
            installed_mw = model.by(
                "region", (each.installed_mw if each else np.inf for each in offers)
            )
            found[f"added_{name}"] = model.given(f"{name}_mw") / installed_mw
    return found


def added_renewable(model: Builder) -> Terms:
    return total([model[name] * per_mw for name, per_mw in output_per_added_mw(model).items()])
