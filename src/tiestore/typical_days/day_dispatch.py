"""One day's dispatch with the sizes fixed, as an LP that is built once and solved many times.

It is the planning model with one more hour in front. That hour holds the state that the day starts
from and obeys no rule itself, so the day no longer wraps.
"""

import logging
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tiestore.errors import TiestoreError
from tiestore.model import network, trajectories
from tiestore.model.build import HOURLY
from tiestore.model.builder import Formulation
from tiestore.model.refreshed import column_limits, row_limits
from tiestore.model.template import REFRESHED, build_template
from tiestore.results.sizes import Sizes
from tiestore.schema.system import Solver, System
from tiestore.solve.backends.highs import WarmLp
from tiestore.solve.layout import Layout
from tiestore.solve.program import Program
from tiestore.solve.tolerances import NO_POWER

log = logging.getLogger(__name__)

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
"""Variables by name, each by (hour, pool or store or link …), in MW."""
_DAY = slice(1, None)


_FAMILIES = (*HOURLY, trajectories.add_trajectory_limits)
_COARSE = Formulation(regular_tolerance=0.01, deep_tolerance=0.05, elastic=True)


class DayModel:
    """Minimum times are left to the caller, who knows how long each unit has been in its state."""

    def __init__(self, system: System, sizes: Sizes, peak_mw: float) -> None:
        if system.functions:
            log.warning("note: this dispatch of single days leaves out extra_functionality.")
        self.system = sizes.built_system(system)
        free = self.system.with_thermal(
            lambda kind: kind.model_copy(update={"min_up_h": 1, "min_down_h": 1})
        )
        self.layout = layout = Layout(
            build_template(free, np.arange(-1, 24), peak_mw, _COARSE, _FAMILIES, REFRESHED)
        )
        self.model = layout.model
        self.regions, stores = self.model.regions, self.model.stores
        self.floor_mwh = np.array(
            [each.offer.min_level * each.offer.existing_mwh for each in stores]
        )
        left_mwh = [
            sizes.storage[each.region, each.offer.name].capacity_left_mwh for each in stores
        ]
        self.capacity_mwh = np.maximum(left_mwh, self.floor_mwh)
        program = layout.program.relaxed().fixed(
            layout.of("capacity"), self.capacity_mwh / layout.unit_mw
        )
        for name in ("start", "stop", *RESERVES):
            program = program.fixed(self.columns(name)[0], 0.0)
        row_lower, row_upper = program.row_lower.copy(), program.row_upper.copy()
        unruled = layout.row_positions("hour") == 0
        # Reserve that is called is simply dispatch here, so only the scheduled flows are limited.
        unruled[layout.rows_of(*network.RESERVE_LINE_ROWS)] = True
        row_lower[unruled], row_upper[unruled] = -np.inf, np.inf
        self.program = replace(program, row_lower=row_lower, row_upper=row_upper)

    def columns(self, name: str) -> np.ndarray:
        """By (hour, …), where the first hour is the one before the day."""
        return self.layout.columns[name].values[0]

    def rows(self, name: str) -> np.ndarray:
        """By (hour, …), for the day's own hours."""
        return self.layout.rows[name].values[0, 1:]

    def priced(self, prices: Mapping[str, float | np.ndarray]) -> Program:
        """The program with only these prices per MW, each a number or a column of 24."""
        cost = np.zeros(len(self.program.cost))
        for name, price in prices.items():
            columns = self.columns(name)[1:]
            present = columns[columns >= 0]
            cost[present] += (
                np.broadcast_to(price, columns.shape)[columns >= 0]
                * self.layout.column_unit[present]
            )
        return replace(self.program, cost=cost)


class DayDispatch:
    """A day model with prices, in a solver that remembers its last solution."""

    def __init__(self, day: DayModel, program: Program) -> None:
        self.day, self.program = day, program
        self.lp = WarmLp(program, Solver())
        model = day.model
        if model.lines:
            self._rating_mw = network.ratings_mw(model, model.lines).values
            self._per_renewable = network.renewable_factors(model, model.lines).values.T

    def bound(
        self, name: str, hours: int | slice, lower: np.ndarray | float, upper: np.ndarray | float
    ) -> None:
        """``hours`` counts the hour before the day as 0."""
        columns = self.day.columns(name)[hours]
        self.lp.bound_columns(*_in_units(columns, self.day.layout.column_unit, lower, upper))

    def fix(self, name: str, hours: int | slice, values: np.ndarray | float) -> None:
        self.bound(name, hours, values, values)

    def release(self, name: str, hours: int | slice = slice(None)) -> None:
        columns = self.day.columns(name)[hours]
        columns = columns[columns >= 0]
        self.lp.bound_columns(columns, self.program.lower[columns], self.program.upper[columns])

    def require(self, name: str, lower: np.ndarray | float, upper: np.ndarray | float) -> None:
        self.lp.bound_rows(*_in_units(self.day.rows(name), self.day.layout.row_unit, lower, upper))

    def set_profiles(self, profiles: Mapping[str, np.ndarray]) -> None:
        """One day of ``hourly_profiles``."""
        for name, lower, upper in column_limits(profiles):
            self.bound(name, _DAY, lower, upper)
        for limits in row_limits(self.day.model, profiles):
            self.require(*limits)

    def set_day(self, load_mw: np.ndarray, renewable_mw: np.ndarray) -> None:
        """Both by (hour, region)."""
        self.require("balance_power", load_mw - renewable_mw, load_mw - renewable_mw)
        self.bound("curtailed", _DAY, 0.0, renewable_mw)
        self.bound("energy_short", _DAY, 0.0, load_mw.clip(min=0))
        self.require("curtailment_limit", -np.inf, renewable_mw)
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
        padded = np.append(solution * self.day.layout.column_unit, 0.0)
        return {
            name: padded[columns.values[0, 1:]]
            for name, columns in self.day.layout.columns.items()
            if "hour" in columns.dims
        }

    def burning(self, values: Values) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """By direction binary: where energy goes both ways, and whether 1 is the main way."""
        back, exists = values["back_scheduled"], self.day.columns("back_scheduled")[_DAY] >= 0
        pairs = {
            "charging": (values["charge"], values["discharge"]),
            "reverse_scheduled": (back, (back + values["flow"]) * exists),
        }
        no_mw = NO_POWER * self.day.layout.unit_mw
        return {
            name: (np.minimum(*pair) > no_mw, pair[0] > pair[1]) for name, pair in pairs.items()
        }


def _in_units(
    places: np.ndarray, units: np.ndarray, *limits: np.ndarray | float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The columns or rows that exist, and their limits in the program's units."""
    present = places >= 0
    lower, upper = (
        np.broadcast_to(each, places.shape)[present] / units[places[present]] for each in limits
    )
    return places[present], lower, upper
