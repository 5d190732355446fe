"""What the operator counts as reserve. Unlike a plan, it may take back what it has curtailed."""

from tiestore.model import link, storage
from tiestore.model.balance import by_region
from tiestore.model.builder import Builder
from tiestore.model.terms import Terms, total


def add_next_hour(model: Builder, steps: int) -> None:
    """up: reserve + curtailed ≥ need        down: reserve ≥ need"""
    _add_balances(model, steps, [model["curtailed"]])


def add_drift(model: Builder, steps: int) -> None:
    """Reserve for an error that builds up and stays. Units that are offline can take a part:

    reserve + curtailed + standby ≥ need        standby ≤ max_mw·(units − online)

    What storage gives adds up, and others' spare reserve can refill it, as a negative reserve:

    called[t] ≥ called[t−1] + reserve_up/η        energy − called ≥ floor

    A link's flow stays in its range when the reserve that it shares is called.
    """
    max_mw = model.by("pool", (pool.kind.max_mw for pool in model.pools))
    count = model.by("pool", (len(pool.units) for pool in model.pools))
    standby = model.hourly("standby", "pool")
    model.require("drift_standby", standby + model["online"] * max_mw, "<=", max_mw * count)
    in_region = model.in_region("pool", (pool.region for pool in model.pools))
    _add_balances(model, steps, [model["curtailed"], (standby * in_region).sum("pool")])

    called = model.hourly("called", "store")
    drawn = model["storage_reserve_up"] * (1 / storage.efficiency(model))
    floor_mwh = storage.of_stores(model, lambda offer: offer.min_level * offer.existing_mwh)
    model.require("drift_called", called - called.earlier() - drawn, ">=")
    model.require("drift_floor", model["energy"] - called, ">=", floor_mwh)

    lowest_mw, highest_mw = link.flow_range_mw(model)
    shares = model.system.planning.sharing != "none"
    for way, sign in (("up", 1), ("down", -1)):
        flow = model["flow"] + model[f"shared_{way}"] * sign
        model.require(f"drift_{way}_link_min", flow, ">=", lowest_mw, shares)
        model.require(f"drift_{way}_link_max", flow, "<=", highest_mw, shares)


def add_planned(model: Builder, steps: int) -> None:
    """Only what a plan counts: no standby, and nothing that is curtailed."""
    model.hourly("standby", "pool", where=False)
    model.hourly("called", "store", where=False)
    _add_balances(model, steps, [])


def _add_balances(model: Builder, steps: int, more_up: list[Terms]) -> None:
    """``thin`` is what is missing on the demand curve's ``steps`` but the first."""
    model.sizes["tail"] = steps - 1
    for way, more in (("up", more_up), ("down", [])):
        thin = model.hourly(f"reserve_{way}_thin", "region", "tail").sum("tail")
        held = total([by_region(model, way), thin, *more])
        model.require(f"balance_reserve_{way}", held, ">=", model.given(f"reserve_{way}_mw"))
