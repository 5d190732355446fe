"""What carries over from hour to hour, and must be square when history ends.

Stored energy, an obligation, water, a warranty, a link's contract and a rule on a yearly share are
all accounts. Each gains, in each hour, a weighted sum of what was done. It may not end below zero,
nor a contract above.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from tiestore.formats.hours_table import HOURS_A_YEAR
from tiestore.model.builder import Builder
from tiestore.model.obligations import wanted_mw
from tiestore.model.supply import is_sale
from tiestore.model.terms import total
from tiestore.schema.supply import Hydro
from tiestore.solve.tolerances import NO_POWER

STEERED = {
    **{"flow": "link", "supplied": "supply", "curtailed": "region", "output": "pool"},
    **dict.fromkeys(("charge", "discharge", "inflow", "leaked"), "store"),
    **dict.fromkeys(("gained", "unmet"), "obligation"),
}
"""The variables whose sums the accounts follow, each with its dimension."""
ROW, BELOW, ABOVE = "account", "below_aim", "above_aim"
BALANCES = (ROW, "storage_balance", "obligation_balance")


class Account(NamedTuple):
    weights: dict[str, np.ndarray]
    """By variable of ``STEERED``, or ``renewable``: the gain for a MWh of each item."""
    constant_mw: float = 0.0
    is_exact: bool = False
    range_mw: float = 0.0
    """How far the gain can be moved either way, where that is known."""
    is_limit: bool = False
    """Whether it is energy that is there or not, and no rule that could be missed."""


class Accounts:
    """The stores' come first and then the obligations', in their order."""

    def __init__(self, model: Builder, custom: Iterable[Account] = ()) -> None:
        kinds = (_stores, _promises, _water, _warranties, _contracts, _shares)
        found = [*(account for kind in kinds for account in kind(model)), *custom]
        self.count, self.stores = len(found), slice(len(model.stores))
        self.promises = slice(len(model.stores), len(model.stores) + len(model.promises))
        self.is_store = np.arange(self.count) < len(model.stores)
        self.is_exact = np.array([each.is_exact for each in found], bool)
        self.is_limit = np.array([each.is_limit for each in found], bool)
        self.range_mw = np.array([each.range_mw for each in found])
        self.constant_mw = np.array([each.constant_mw for each in found])

        def stacked(name: str, dim: str) -> np.ndarray:
            own = [each.weights.get(name, np.zeros(model.sizes[dim])) for each in found]
            return np.reshape(own, (self.count, model.sizes[dim]))

        every = {name: stacked(name, dim) for name, dim in STEERED.items()}
        self.weights = {name: each for name, each in every.items() if each.any()}
        """By variable, by (account, item)."""
        self._per_renewable = stacked("renewable", "region")

    def gain_mw(self, done_mw: Mapping[str, np.ndarray], hours: int | slice) -> np.ndarray:
        """By account, in these hours of ``done_mw``."""
        gain_mw = done_mw["renewable"][hours] @ self._per_renewable.T + self.constant_mw
        for name, weights in self.weights.items():
            gain_mw += done_mw[name][hours] @ weights.T
        return gain_mw

    def values(self, closing: np.ndarray, stored: np.ndarray, promised: np.ndarray) -> np.ndarray:
        """Of a MWh in each account, by hour from now, from the duals of ``BALANCES``."""
        value = closing.repeat(len(stored) - 1, axis=0)
        value[:, self.stores] -= stored[1:]
        value[:, self.promises] -= promised[1:]
        return value

    def given_mwh(self, renewable_mw: np.ndarray) -> np.ndarray:
        """The gain that no decision touches, over hours with this wind and PV."""
        return self.constant_mw * len(renewable_mw) + self._per_renewable @ renewable_mw.sum(axis=0)

    def add_rows(self, model: Builder, steps: int) -> None:
        """Σ hours Σ weight·variable + Σ below_aim − Σ above_aim = an aim that the operator sets"""
        model.sizes["account"], model.sizes["step"] = self.count, steps
        below, above = (model.variable(name, "account", "step") for name in (BELOW, ABOVE))
        gains = [
            (model[name] * xr.Variable(("account", STEERED[name]), weights)).sum(
                "day", "hour", STEERED[name]
            )
            for name, weights in self.weights.items()
        ]
        model.require(ROW, total([*gains, (below - above).sum("step")]), "=")


def _stores(model: Builder) -> Iterator[Account]:
    for store, own in zip(model.stores, np.eye(len(model.stores)), strict=True):
        one_way = np.sqrt(store.offer.round_trip_efficiency)
        weights = {"charge": own * one_way, "discharge": -own / one_way}
        weights |= {"inflow": own, "leaked": -own} if store.offer.moves_by_itself else {}
        yield Account(weights, range_mw=store.offer.existing_power_mw, is_limit=True)


def _promises(model: Builder) -> Iterator[Account]:
    for promise, own in zip(model.promises, np.eye(len(model.promises)), strict=True):
        # An obligation to sell all cannot be caught up with, but a range of 0 means none is known.
        spare = max(1 - promise.terms.share, NO_POWER)
        range_mw = spare * wanted_mw(model.days, promise).mean()
        yield Account({"gained": own, "unmet": own}, range_mw=range_mw)


def _warranties(model: Builder) -> Iterator[Account]:
    for store, own in zip(model.stores, np.eye(len(model.stores)), strict=True):
        if (cycles := store.offer.max_cycles_per_year) is not None:
            mean_mw = cycles * store.offer.existing_mwh / HOURS_A_YEAR
            drawn = own / np.sqrt(store.offer.round_trip_efficiency)
            yield Account({"discharge": -drawn}, mean_mw, range_mw=mean_mw, is_limit=True)


def _water(model: Builder) -> Iterator[Account]:
    for (_, plant), own in zip(model.supplies, np.eye(len(model.supplies)), strict=True):
        if isinstance(plant, Hydro) and plant.max_mw > plant.min_mw:
            yield Account(
                {"supplied": -own},
                plant.annual_energy_mwh / HOURS_A_YEAR,
                range_mw=(plant.max_mw - plant.min_mw) / 2,
                is_limit=True,
            )


def _contracts(model: Builder) -> Iterator[Account]:
    for link, own in zip(model.links, np.eye(len(model.links)), strict=True):
        is_exact = link.annual_energy_mwh is not None
        mwh = link.annual_energy_mwh if is_exact else link.min_annual_energy_mwh
        if mwh is not None and link.max_mw > link.min_mw:
            yield Account(
                {"flow": own}, -mwh / HOURS_A_YEAR, is_exact, (link.max_mw - link.min_mw) / 2
            )


def _shares(model: Builder) -> Iterator[Account]:
    is_green = np.array([supply.renewable for _, supply in model.supplies])
    for name, own in zip(model.regions, np.eye(len(model.regions)), strict=True):
        rules = model.system.regions[name].rules
        if (most := rules.max_curtailed_share) is not None:
            yield Account({"curtailed": -own, "renewable": most * own})
        if (least := rules.min_renewable_share) is not None:
            supplies = np.array([region == name for region, _ in model.supplies])
            supplies = supplies * ~is_sale(model.system).values
            weights = {
                "curtailed": (least - 1) * own,
                "renewable": (1 - least) * own,
                "supplied": supplies * (is_green - least),
                "output": -least * np.array([pool.region == name for pool in model.pools]),
            }
            yield Account(weights)
