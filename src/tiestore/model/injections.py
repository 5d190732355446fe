"""What each kind of asset puts into each region. Balances and line flows both sum this."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import xarray as xr

from tiestore.model.builder import Builder
from tiestore.model.candidates import output_per_added_mw
from tiestore.model.link import of_links
from tiestore.schema.region import Network


@dataclass(frozen=True)
class Injection:
    dim: str
    share: xr.Variable
    """By (``dim``, region): the MW that the region gains for each MW below."""
    bus: Callable[[int, Network], int | None]
    """Where an item meets a region's network; None is spread like the load."""
    power: Any
    up: Any
    """The rise in ``power`` when all upward reserve is called."""
    down: Any


def injections(model: Builder, values: Mapping[str, Any] | Builder) -> dict[str, Injection]:
    """``values`` holds either the model's variables or a solution's numbers."""

    def reserves(prefix: str) -> tuple[Any, Any]:
        return values[f"{prefix}_up"], values[f"{prefix}_down"]

    def converter(index: int, network: Network) -> int | None:
        return network.link_buses.get(model.links[index].name)

    loss = of_links(model, lambda link: link.loss)
    enters = model.in_region("link", (link.target for link in model.links))
    leaves = model.in_region("link", (link.source for link in model.links))
    back = values["back_scheduled"]
    shares = float(model.system.planning.sharing != "none")
    renewable = values["curtailed"] * -1
    for name, per_mw in output_per_added_mw(model).items():
        renewable = renewable + values[name] * per_mw
    return {
        "units": Injection(
            "pool",
            model.in_region("pool", (pool.region for pool in model.pools)),
            lambda index, _: model.pools[index].kind.bus,
            values["output"],
            *reserves("unit_reserve"),
        ),
        "storage": Injection(
            "store",
            model.in_region("store", (store.region for store in model.stores)),
            lambda index, _: model.stores[index].bus,
            values["discharge"] - values["charge"],
            *reserves("storage_reserve"),
        ),
        "supplies": Injection(
            "supply",
            model.in_region("supply", (region for region, _ in model.supplies)),
            lambda index, _: model.supplies[index][1].bus,
            values["supplied"],
            *reserves("supply_reserve"),
        ),
        "links": Injection(
            "link", enters * (1 - loss) - leaves, converter, values["flow"], *reserves("shared")
        ),
        "reverse_losses": Injection(
            "link",
            (enters + leaves) * -loss,
            converter,
            back,
            (values["back_up"] - back) * shares,
            (back - values["back_down"]) * shares,
        ),
        # Reserve that is missing counts as a smaller error, where errors arise.
        "renewables": Injection(
            "region",
            xr.Variable((), 1.0),
            lambda _, network: network.renewable_bus,
            renewable,
            values["reserve_up_short"],
            values["reserve_down_short"] + values["curtailment_reserve"],
        ),
    }
