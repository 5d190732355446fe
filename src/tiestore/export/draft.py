"""A PyPSA network in the making: its time steps, its buses, and what it cannot hold."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from tiestore.errors import InputError
from tiestore.formats.case import Case
from tiestore.formats.profiles import hourly_profile
from tiestore.results.investments import Investment
from tiestore.schema.profiles import Profile


class Draft:
    def __init__(self, case: Case, pooled: Collection[Investment] = ()) -> None:
        """``pooled`` is storage to which other vintages will be joined, as one store."""
        self.pooled = pooled
        self.case, self.system, self.network = case, case.system, _empty_network(case)
        self.left_out: dict[str, list[str]] = {}
        """Each thing that is left out, with the parts or keys that it concerns."""
        self.left_to_rules: dict[str, list[str]] = {}
        """The same for what the file lacks, but `add_rules` restores."""
        self.fixed_cost = 0.0
        """A year's costs that no decision changes, which PyPSA's objective lacks."""
        self.durations_h: dict[str, tuple[float, float]] = {}
        """For each store whose MW are sized apart from its MWh."""
        self.obligations: list[dict[str, Any]] = []
        self.storage_terms: list[dict[str, Any]] = []
        """These two are for `add_rules`."""
        self.offered: dict[tuple[str, str], Investment] = {}
        """What each extendable part stands for, by its component and name."""

    def offer(
        self, key: Investment, component: str, name: str, carrier: str, **attributes: Any
    ) -> None:
        self.offered[component, name] = key
        self.add(component, name, carrier, **attributes)

    def add(self, component: str, name: str, carrier: str, **attributes: Any) -> None:
        if carrier not in self.network.carriers.index:
            self.network.add("Carrier", carrier)
        if name in self.network.components[component].static.index:
            raise InputError(f"two parts would both be named '{name}' in PyPSA. Rename one.")
        self.network.add(component, name, carrier=carrier, **attributes)

    def leave_out(self, what: str, key: str = "", when: object = True) -> None:
        if when:
            self.left_out.setdefault(what, []).extend([key] if key else [])

    def leave_to_rules(self, what: str, key: str, when: object = True) -> None:
        if when:
            self.left_to_rules.setdefault(what, []).append(key)

    def leave_wrap(self, what: str, key: str, when: object) -> None:
        """`add_rules` closes each typical day on itself, but not a history."""
        leave = self.leave_out if self.case.is_history else self.leave_to_rules
        leave(f"{what} from the last hour back to the first", key, when)

    def hourly(self, region: str, profile: Profile) -> pd.Series | float:
        """A profile, or a column of the case's table."""
        return profile if isinstance(profile, float | int) else self.series(region, profile)

    def series(self, region: str, profile: Profile) -> pd.Series:
        return self.of_hours(hourly_profile(self.case.days, region, profile))

    def of_hours(self, values: np.ndarray) -> pd.Series:
        return pd.Series(values.ravel(), self.network.snapshots, float)

    def yearly(self, hourly: pd.Series | float) -> float:
        return float((self.network.snapshot_weightings["generators"] * hourly).sum())

    def bus(self, region: str, number: int | None) -> str:
        """In a grid, the region's own bus holds what is spread like the load."""
        return region if number is None or region not in self.case.grids else f"{region} {number}"


def _empty_network(case: Case) -> Any:
    try:
        import pypsa
    except ImportError as error:
        raise InputError(
            f"PyPSA cannot be imported ({error}). Install it with: pip install pypsa"
        ) from None
    if tuple(map(int, re.findall(r"\d+", pypsa.__version__)[:2])) < (1, 4):
        raise InputError(f"PyPSA {pypsa.__version__} is too old. Run: pip install 'pypsa>=1.4'")
    network, days = pypsa.Network(), case.days
    weight = days["weight"].values
    if case.is_history:
        # Times with an offset become UTC, in which none comes twice.
        network.snapshots = pd.to_datetime(days["stamp"].values, utc=True).tz_localize(None)
    else:
        # Only an investment period makes storage cyclic. Each is a year of one typical day.
        network.snapshots = pd.MultiIndex.from_product([range(len(weight)), range(24)])
        network.investment_periods = list(range(len(weight)))
        for column in ("objective", "years"):
            network.investment_period_weightings[column] = weight / weight.sum()
    network.snapshot_weightings["objective"] = weight.sum()
    network.snapshot_weightings["generators"] = np.repeat(weight, days.sizes["hour"])
    return network
