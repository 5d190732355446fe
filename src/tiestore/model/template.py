"""A model that is built once and solved for many different hours, as an operator's LP is.

Its load, wind, prices and clock are stand-ins, which the caller replaces before each solve. A
family that the caller does not know of would keep them, so it may not read them at all.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn, cast

import numpy as np
import xarray as xr

from tiestore.formats.case import Case
from tiestore.formats.days_table import VALUE_COLUMNS
from tiestore.model import balance, inflow, losses, network, storage, supply
from tiestore.model.builder import Builder, Family, Formulation
from tiestore.schema.system import System

REFRESHED = (
    inflow.add_inflow,
    storage.add_energy,
    supply.add_supplies,
    losses.add_losses,
    balance.add_curtailment,
    balance.add_lost_load,
    balance.add_shortfalls,
    balance.add_power_balance,
    balance.add_reserve_balance,
    network.add_line_limits,
)
"""The hourly families whose data is replaced, by ``model/refreshed.py`` or by those who call it.

Losses read only the largest reserve need, as a limit, which the peak can stand for.
"""


def build_template(
    system: System,
    hours: np.ndarray,
    peak_mw: float,
    formulation: Formulation,
    families: Sequence[Family],
    refreshed: Collection[Family],
) -> Builder:
    """Only the families in ``refreshed`` may read hourly data."""
    system = system.with_functions()
    model = Builder(Case(system, _stand_ins(system, hours, peak_mw)), formulation)
    case, days = model.case, model.days
    for add in families:
        if add not in refreshed:
            model.days = cast(xr.Dataset, _Withheld(add, days["weight"]))
            model.case = Case(system, model.days)
        add(model)
        model.case, model.days = case, days
    return model


@dataclass(frozen=True)
class _Withheld:
    family: Family
    weight: xr.DataArray

    def __contains__(self, name: str) -> bool:
        return name == "weight"

    def __getitem__(self, name: str) -> xr.DataArray:
        return self.weight if name == "weight" else self._refuse(name)

    def __getattr__(self, name: str) -> Any:
        self._refuse("hourly data")

    def _refuse(self, what: str) -> NoReturn:
        name = getattr(self.family, "func", self.family).__name__
        raise NotImplementedError(
            f"{name} reads {what}, but the operator's LP is built once for any "
            "hours. Set its rows before each solve, through model/refreshed.py, and "
            "list it in REFRESHED in model/template.py."
        )


def _stand_ins(system: System, hours: np.ndarray, peak_mw: float) -> xr.Dataset:
    """They only give the model its scale."""
    coords = {"day": ["day"], "hour": hours, "region": sorted(system.regions)}
    peak = xr.DataArray(np.full((1, len(hours), len(system.regions)), peak_mw), coords)
    series = dict.fromkeys(system.series_needed, 0 * peak)
    return xr.Dataset({**dict.fromkeys(VALUE_COLUMNS, peak), **series, "weight": ("day", [1.0])})
