"""One day's dispatch with the sizes fixed, as an LP that is built once and solved many times.

It is the planning model with one more hour in front. That hour holds the state that the day starts
from and obeys no rule itself, so the day no longer wraps.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import xarray as xr

from tiestore.errors import TiestoreError
from tiestore.formats.case import Case
from tiestore.formats.days_table import VALUE_COLUMNS
from tiestore.model import balance, commitment, link, network, storage, thermal, trajectories
from tiestore.model.build import build_model
from tiestore.model.builder import Builder, Formulation
from tiestore.schema.system import System
from tiestore.solve.backends.highs import WarmLp
from tiestore.solve.program import Layout, Program

STATE = ("online", "output", "energy", "flow")
RESERVES = (
    "unit_reserve_up",
    "unit_reserve_down",
    "storage_reserve_up",
    "storage_reserve_down",
    "room_above",
    "room_below",
)
Values = dict[str, np.ndarray]
"""Variables by name, each by (hour, pool or region or link)."""


@dataclass(frozen=True)
class Fleet:
    """The storage that was built, by region."""

    modules: dict[str, int]
    capacity_mwh: dict[str, float]
    """What ageing has left of it."""

    @classmethod
    def of_plan(cls, summary: dict[str, Any]) -> Self:
        sizes = summary["storage"].items()
        modules = {name: size["modules"] for name, size in sizes}
        return cls(modules, {name: size["capacity_left_mwh"] for name, size in sizes})


def _add_energy_target(model: Builder) -> None:
    """energy + below_target ≥ target, where the target is set before each solve."""
    below = model.hourly("below_target", "region")
    model.require("energy_target", model["energy"] + below, ">=")


_FAMILIES = (
    commitment.add_commitment,
    thermal.add_output,
    thermal.add_headroom,
    thermal.add_ramps,
    trajectories.add_trajectory_limits,
    storage.add_sizes,
    storage.add_power,
    storage.add_energy,
    link.add_flows,
    link.add_sharing,
    balance.add_power_balance,
    balance.add_reserve_balance,
    network.add_line_limits,
    _add_energy_target,
)
_COARSE = Formulation(regular_tolerance=0.01, deep_tolerance=0.05, elastic=True)


class DayModel:
    """Minimum times are left to the caller, who knows how long each unit has been in its state."""

    def __init__(self, system: System, fleet: Fleet) -> None:
        self.system = system
        free = system.with_modules(fleet.modules).with_thermal(
            lambda kind: kind.model_copy(update={"min_up_h": 1, "min_down_h": 1})
        )
        self.model = build_model(Case(free, _blank_day(sorted(system.regions))), _COARSE, _FAMILIES)
        self.layout = layout = Layout(self.model)
        self.regions = self.model.regions
        capacity_mwh = np.array([fleet.capacity_mwh.get(name, 0.0) for name in self.regions])
        self.floor_mwh = np.array(
            [
                offer.min_level * offer.module_mwh * fleet.modules.get(name, 0)
                for name, offer in zip(self.regions, storage.batteries(self.model), strict=True)
            ]
        )
        self.capacity_mwh = np.maximum(capacity_mwh, self.floor_mwh)
        program = layout.program.relaxed().fixed(layout.of("capacity"), self.capacity_mwh)
        for name in ("start", "stop", *RESERVES):
            program = program.fixed(self.columns(name)[0], 0.0)
        row_lower, row_upper = program.row_lower.copy(), program.row_upper.copy()
        unruled = layout.row_positions("hour") == 0
        # Reserve that is called is simply dispatch here, so only the scheduled flows are limited.
        for name, rows in layout.rows.items():
            if name.startswith(("network_up", "network_down")):
                unruled[rows.values.ravel()] = True
        row_lower[unruled], row_upper[unruled] = -np.inf, np.inf
        cost = program.cost * (layout.column_positions("hour") > 0)
        self.program = replace(program, cost=cost, row_lower=row_lower, row_upper=row_upper)

    def columns(self, name: str) -> np.ndarray:
        """By (hour, …), where the first hour is the one before the day."""
        return self.layout.columns[name].values[0]

    def rows(self, name: str) -> np.ndarray:
        """By (hour, …), for the day's own hours."""
        return self.layout.rows[name].values[0, 1:]

    def priced(self, prices: Mapping[str, float | np.ndarray], keep_costs: bool = True) -> Program:
        """The program with these prices per MW added, each a number or a column of 24."""
        cost = self.program.cost * keep_costs
        for name, price in prices.items():
            columns = self.columns(name)[1:]
            cost[columns[columns >= 0]] += np.broadcast_to(price, columns.shape)[columns >= 0]
        return replace(self.program, cost=cost)


class Dispatcher:
    """A day model with prices, in a solver that remembers its last solution."""

    def __init__(self, day: DayModel, program: Program) -> None:
        self.day, self.program = day, program
        self.lp = WarmLp(program, threads=1)
        model = day.model
        if model.lines:
            self._rating_mw = network.ratings_mw(model, model.lines).values
            self._per_renewable = network.renewable_factors(model, model.lines).values.T

    def bound(
        self, name: str, hours: int | slice, lower: np.ndarray | float, upper: np.ndarray | float
    ) -> None:
        """``hours`` counts the hour before the day as 0."""
        columns = self.day.columns(name)[hours]
        present = columns >= 0
        limits = (
            np.broadcast_to(each, columns.shape)[present].astype(float) for each in (lower, upper)
        )
        self.lp.bound_columns(columns[present], *limits)

    def fix(self, name: str, hours: int | slice, values: np.ndarray | float) -> None:
        self.bound(name, hours, values, values)

    def release(self, name: str, hours: int | slice = slice(None)) -> None:
        columns = self.day.columns(name)[hours]
        self.bound(name, hours, self.program.lower[columns], self.program.upper[columns])

    def require(self, name: str, lower: np.ndarray | float, upper: np.ndarray | float) -> None:
        rows = self.day.rows(name)
        limits = (
            np.broadcast_to(each, rows.shape).ravel().astype(float) for each in (lower, upper)
        )
        self.lp.bound_rows(rows.ravel(), *limits)

    def set_day(self, load_mw: np.ndarray, renewable_mw: np.ndarray) -> None:
        """Both by (hour, region)."""
        self.require("balance_power", load_mw - renewable_mw, load_mw - renewable_mw)
        self.bound("curtailed", slice(1, None), 0.0, renewable_mw)
        if self.day.model.lines:
            given_mw = renewable_mw @ self._per_renewable
            self.require("network_scheduled_forward", -np.inf, self._rating_mw - given_mw)
            self.require("network_scheduled_backward", -self._rating_mw - given_mw, np.inf)

    def solve(self) -> Values:
        solution = self.lp.solve().solution
        if solution is None:
            raise TiestoreError(
                "A day's dispatch has no solution even with load shed. Check the links' and the "
                "units' ramp limits."
            )
        padded = np.append(solution, 0.0)
        return {
            name: padded[columns.values[0, 1:]]
            for name, columns in self.day.layout.columns.items()
            if "hour" in columns.dims
        }


def _blank_day(regions: list[str]) -> xr.Dataset:
    coords = {"day": ["day"], "hour": np.arange(-1, 24), "region": regions}
    zeros = xr.DataArray(np.zeros((1, 25, len(regions))), coords)
    return xr.Dataset({**dict.fromkeys(VALUE_COLUMNS, zeros), "weight": ("day", [1.0])})
