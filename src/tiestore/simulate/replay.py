"""Replay a history with given sizes, and write down what was done as a plan."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import xarray as xr

from tiestore.formats.case import Case
from tiestore.model.assets import make_pools, make_stores, make_supplies
from tiestore.results.answer import Replayed
from tiestore.results.plan import Plan
from tiestore.results.proof import Proof
from tiestore.results.sizes import Sizes
from tiestore.results.tables import hourly_tables
from tiestore.simulate.guide import Guide
from tiestore.simulate.rolling_horizon import simulate
from tiestore.simulate.settings import Policy
from tiestore.simulate.state import Log
from tiestore.verify.audit import tolerance_mw

_LOGGED = {
    "units": {"online": "unit_online", "output_mw": "unit_mw"},
    "regions": {
        "curtailed_mw": "curtailed",
        "lost_mw": "energy_short",
        "unsent_mw": "export_short",
        "spilled_mw": "energy_surplus",
    },
    "links": {"flow_mw": "flow"},
    "storage": {"charge_mw": "charge", "discharge_mw": "discharge", "energy_mwh": "energy"},
    "supplies": {"output_mw": "supplied"},
    "prices": {"price_per_mwh": "price"},
}


@dataclass(frozen=True)
class Replay:
    sizes: Sizes
    """With the capacity that the operator was allowed to use."""
    policy: Policy
    log: Log

    @classmethod
    def run(
        cls,
        case: Case,
        inputs: xr.Dataset,
        sizes: Sizes,
        policy: Policy,
        guide: Guide | None = None,
    ) -> Self:
        """``case`` holds whole days of hours, and ``inputs`` the operator's inputs for them."""
        return cls(sizes, policy, simulate(case, inputs, sizes, policy, guide))

    def short_mw(self, case: Case, with_unsent: bool = False) -> np.ndarray:
        """By hour: load that was lost, and perhaps energy that a link had to send but lacked."""
        short_mw = (self.log["energy_short"] + with_unsent * self.log["export_short"]).sum(axis=1)
        return short_mw * (short_mw > tolerance_mw(case.peak_mw))

    def short_mwh(self, case: Case, with_unsent: bool) -> np.ndarray:
        """By day."""
        return self.short_mw(case, with_unsent).reshape(-1, 24).sum(axis=1)

    def starts(self, case: Case) -> np.ndarray:
        """By (hour, unit). No start is seen across a gap."""
        online = self.log["unit_online"]
        follows = case.days["gap_h"].values[:, None] == 0
        return (np.diff(online, axis=0, prepend=online[:1]) > 0) & follows

    def plan(self, case: Case) -> Plan:
        """Not yet verified."""
        system = self.sizes.built_system(case.system)
        pools = make_pools(system, pooled=True, by_name=True)
        items: dict[str, list[tuple[str, ...]]] = {
            "units": [(pool.region, unit) for pool in pools for unit in pool.units],
            "regions": [(name,) for name in sorted(system.regions)],
            "prices": [(name,) for name in sorted(system.regions)],
            "links": sorted((link.name,) for link in system.links),
            "storage": [(store.region, store.offer.name) for store in make_stores(system)],
            "supplies": [(region, supply.name) for region, supply in make_supplies(system)],
        }
        arrays = {
            table: {column: self.log[name][None] for column, name in names.items()}
            for table, names in _LOGGED.items()
        }
        unproven = Proof(status="feasible")
        answer = Replayed(sizes=self.sizes, bound_proof=unproven, discounts_salvage=True)
        return Plan(answer.stored(), **hourly_tables(case, "replay", items, arrays))
