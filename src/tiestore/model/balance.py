"""Each region's balance of power, and of reserve."""

from tiestore.model.builder import Builder
from tiestore.model.link import into_region
from tiestore.model.terms import Terms

_HOURLY = ("day", "hour", "region")


def add_power_balance(model: Builder) -> None:
    """units + discharge − charge + imports − curtailed = load − renewable"""
    renewable = model.given("renewable_mw")
    curtailed = model.hourly("curtailed", "region", upper=renewable)
    missed = model.slack("energy_short", *_HOURLY) - model.slack("energy_surplus", *_HOURLY)
    supply = _by_region(model, "output", "flow") + model["discharge"] - model["charge"] - curtailed
    model.require("balance_power", supply + missed, "=", model.given("load_mw") - renewable)
    price = model.system.economics.curtailment_cost_per_mwh
    model.costs["curtailment"] = curtailed * model.given("weight") * price


def add_reserve_balance(model: Builder) -> None:
    """units' reserve + storage's reserve + shared in − shared out = need

    Holding less reserve never breaks another rule, so equality loses nothing against "at least".
    It also makes the reserves held the very amounts deployed when the whole need is called.
    """
    for direction in ("up", "down"):
        held = _by_region(model, f"unit_reserve_{direction}", f"shared_{direction}")
        held += model[f"storage_reserve_{direction}"]
        missed = model.slack(f"reserve_{direction}_short", *_HOURLY)
        need = model.given(f"reserve_{direction}_mw")
        model.require(f"balance_reserve_{direction}", held + missed, "=", need)


def _by_region(model: Builder, of_pools: str, of_links: str) -> Terms:
    located = model.in_region("pool", (pool.region for pool in model.pools))
    return (model[of_pools] * located).sum("pool") + (model[of_links] * into_region(model)).sum(
        "link"
    )
