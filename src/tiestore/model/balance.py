"""Each region's balance of power, and of reserve."""

import numpy as np
import xarray as xr

from tiestore.model.builder import Builder
from tiestore.model.candidates import added_renewable
from tiestore.model.injections import injections
from tiestore.model.terms import Terms, total

_HOURLY = ("day", "hour", "region")


def add_curtailment(model: Builder) -> None:
    """curtailed + the downward reserve that further curtailment gives ≤ wind and PV on offer"""
    formulation, renewable = model.formulation, model.given("renewable_mw")
    grows = model.by(
        "region", (bool(model.system.regions[name].candidates.offered) for name in model.regions)
    )
    grows = (grows * formulation.sizing) > 0
    as_reserve = formulation.reserves and model.system.planning.curtailment_as_reserve
    curtailed = model.hourly("curtailed", "region", upper=renewable + xr.where(grows, np.inf, 0))
    reserve = model.hourly("curtailment_reserve", "region", where=as_reserve)
    unused = curtailed + reserve - added_renewable(model)
    model.require("curtailment_limit", unused, "<=", renewable, grows | as_reserve)
    price = model.system.economics.curtailment_cost_per_mwh
    model.costs["curtailment"] = curtailed * model.given("weight") * price


def add_lost_load(model: Builder) -> None:
    """0 ≤ lost ≤ load, at its price. Only a sizing may lose load, and only at a price or a cap."""
    price = model.system.economics.lost_load_cost_per_mwh
    allowed = model.formulation.sizing and model.system.may_lose_load
    load = model.given("load_mw").clip(min=0)
    lost = model.hourly("lost", "region", upper=load, where=(load > 0) & allowed)
    model.costs["lost_load"] = lost * model.given("weight") * (price or 0.0)


def add_shortfalls(model: Builder) -> None:
    """The slack of an elastic model's balances. Nothing is missed by more than was asked for."""
    for name in ("energy_short", "export_short", "energy_surplus"):
        most_mw = model.given("load_mw").clip(min=0) if name == "energy_short" else np.inf
        model.slack(name, *_HOURLY, upper=most_mw)
    for direction in ("up", "down"):
        need = model.given(f"reserve_{direction}_mw")
        model.slack(
            f"reserve_{direction}_short", *_HOURLY, upper=need, where=model.formulation.reserves
        )


def add_power_balance(model: Builder) -> None:
    """units + supplies + discharge − charge + imports − curtailed + lost = load − renewable"""
    supply, net_load = power_balance(model)
    model.require("balance_power", supply, "=", net_load)


def power_balance(model: Builder) -> tuple[Terms, xr.Variable]:
    """Its two sides, by region."""
    missed = model["lost"] + model["energy_short"] + model["export_short"] - model["energy_surplus"]
    return by_region(model, "power") + missed, model.given("load_mw") - model.given("renewable_mw")


def add_reserve_balance(model: Builder) -> None:
    """the reserve of units, storage, supplies and curtailment + shared in − shared out = need

    Holding less reserve never breaks another rule, so equality loses nothing against "at least".
    It also makes the reserves held the very amounts deployed when the whole need is called.
    """
    for direction in ("up", "down") if model.formulation.reserves else ():
        need = model.given(f"reserve_{direction}_mw")
        model.require(f"balance_reserve_{direction}", by_region(model, direction), "=", need)


def by_region(model: Builder, part: str) -> Terms:
    """``part`` is a field of ``Injection``: power, up or down."""
    gains = [
        (getattr(each, part) * each.share, each.dim) for each in injections(model, model).values()
    ]
    return total([gain if dim == "region" else gain.sum(dim) for gain, dim in gains])
