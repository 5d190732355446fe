"""An LP of the next hours, built once, whose limits and prices are set anew for each solve.

Each solve starts from the last. The slots form a ring, so that a long window can turn as it moves
on, and each hour keeps its place. One slot holds the hour before, and obeys no rule itself.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain

import numpy as np
import xarray as xr

from tiestore.errors import TiestoreError
from tiestore.model.refreshed import FLOW_ROWS
from tiestore.schema.system import Solver
from tiestore.simulate import accounts, hourly_rules
from tiestore.solve.backends.highs import WarmLp
from tiestore.solve.layout import Layout
from tiestore.solve.presolve import presolve
from tiestore.solve.program import Program

Numbers = np.ndarray | float
Hours = int | slice
"""They count from the hour before, so 1 is now. What is not hourly has the one hour 0."""
_DOWN_MISSING = ("reserve_down_short", "reserve_down_thin")
_OPEN_ENDED = (
    *("curtailed", "energy_short", "supplied", "inflow"),
    "reserve_up_short",
    *_DOWN_MISSING,
)
_SET_COLUMNS = (
    *(*_OPEN_ENDED, *hourly_rules.SLACKS, accounts.BELOW, accounts.ABOVE),
    *("online", "start", "stop", "output", "energy", "flow", "standby", "reserve_up_thin"),
    *("gained", "ahead", "unmet"),
)
_SET_ROWS = (
    *("balance_power", "balance_reserve_up", "balance_reserve_down", "curtailment_limit"),
    *("supply_headroom", "supply_footroom", "link_step", "storage_balance", "energy_path"),
    *("network_scheduled_forward", "network_scheduled_backward", accounts.ROW, hourly_rules.ROW),
    *("obligation_gain", "obligation_balance"),
)
_OPTIONS = Solver(
    options={
        "simplex_dual_edge_weight_strategy": 2,
        "simplex_scale_strategy": 0,
        "dual_simplex_cost_perturbation_multiplier": 0.0,
    }
)


class Window:
    """All that goes in and out is in MW and in currency. What the LP lacks may be set, in vain."""

    def __init__(self, layout: Layout, program: Program, usual_price: float) -> None:
        self.model, self.slots = layout.model, layout.model.sizes["hour"]
        column_slots, row_slots = layout.column_positions("hour"), layout.row_positions("hour")
        open_ended = layout.of(*_OPEN_ENDED)
        is_unused = np.isin(np.arange(len(column_slots)), layout.of(*_DOWN_MISSING))
        is_unused &= program.upper == 0
        program = program.bounded(open_ended[~is_unused[open_ended]], 0.0, np.inf)
        is_used = np.isfinite(program.row_lower) | np.isfinite(program.row_upper)
        program = replace(program, cost=program.cost.copy())
        program.cost[layout.of("supplied")] = 0.0
        is_set = np.isin(np.arange(len(column_slots)), layout.of(*_SET_COLUMNS))
        is_set_row = np.isin(np.arange(len(row_slots)), layout.rows_of(*_SET_ROWS))
        if any(link.has_hourly_limits for link in self.model.links):
            is_set_row[layout.rows_of(*chain(*FLOW_ROWS.values()))] = True
        reduced = presolve(program, is_set & ~is_unused, is_set_row & is_used)
        program, self._matrix = reduced.program, reduced.program.matrix

        # Each array has one more place at its end, for what is absent.
        self._all_columns = _places(layout.columns, reduced.columns, len(column_slots))
        self._all_rows = _places(layout.rows, reduced.rows, len(row_slots))
        self._column_slots = np.append(column_slots[reduced.columns], -1)
        self._row_slots = np.append(row_slots[reduced.rows], -1)
        self._unit = np.append(layout.column_unit[reduced.columns], 1)
        self._row_unit = np.append(layout.row_unit[reduced.rows], 1)
        self._base = np.pad([program.lower, program.upper], [(0, 0), (0, 1)]) * self._unit
        self._base_rows = np.pad([program.row_lower, program.row_upper], [(0, 0), (0, 1)])
        self._base_rows *= self._row_unit
        self._base_cost = np.append(program.cost, 0) / self._unit
        self._own_cost = self._base_cost.copy()
        self._sent = self._base, self._base_rows, self._base_cost.copy()
        self._opened: dict[tuple[int, int], tuple[np.ndarray, ...]] = {}
        self._turned: dict[int, tuple[dict[str, np.ndarray], dict[str, np.ndarray]]] = {}
        self._lp = WarmLp(program, _OPTIONS, scale=usual_price * layout.unit_mw / 10)
        self._detail = ""
        self._solution = np.zeros(len(self._unit))

    def set_prices(self, prices: Mapping[str, Numbers]) -> None:
        """On top of the model's own costs, in every hour and until they are set again."""
        self._base_cost = self._own_cost.copy()
        for name, price in prices.items():
            if name in self._all_columns:
                self._base_cost[self._all_columns[name]] += price

    def open(self, hours: int, turn: int = 0) -> None:
        """Start afresh, with the hour before in slot ``turn``. In it, and after these hours, all
        is zero and no row holds."""
        first = turn % self.slots
        if first not in self._turned:
            self._turned[first] = _turned(self._all_columns, first), _turned(self._all_rows, first)
        self._columns, self._rows = self._turned[first]
        if (first, hours) not in self._opened:
            ahead = (np.arange(self.slots) - first) % self.slots
            is_void = np.append((ahead == 0) | (ahead > hours), False)
            self._opened[first, hours] = (
                np.where(is_void[self._column_slots], 0.0, self._base),
                np.where(is_void[self._row_slots], [[-np.inf], [np.inf]], self._base_rows),
                self._column_slots != first,
            )
        bounds, row_bounds, is_paid = self._opened[first, hours]
        self._bounds, self._row_bounds = bounds.copy(), row_bounds.copy()
        # The hour before is not paid for, or where it is free it would be chosen low.
        self._cost = self._base_cost * is_paid

    def bound(self, name: str, hours: Hours, lower: Numbers, upper: Numbers) -> None:
        places = self._columns[name][hours]
        self._bounds[0][places], self._bounds[1][places] = lower, upper

    def fix(self, name: str, hours: Hours, values: Numbers) -> None:
        self.bound(name, hours, values, values)

    def fix_some(self, name: str, hours: Hours, where: np.ndarray, values: np.ndarray) -> None:
        self._bounds[:, self._columns[name][hours][where]] = values[where]

    def require(self, name: str, hours: Hours, lower: Numbers, upper: Numbers) -> None:
        places = self._rows[name][hours]
        self._row_bounds[0][places], self._row_bounds[1][places] = lower, upper

    def add_price(self, name: str, hours: Hours, price: Numbers) -> None:
        self._cost[self._columns[name][hours]] += price

    def solve(self) -> float:
        """Returns the cost."""
        if (cost := self.attempt()) == np.inf:
            raise TiestoreError(
                f"The operator's LP has no solution even with load shed ({self._detail}). Look "
                "for prices or limits many powers of ten from the rest, or report this fault."
            )
        return cost

    def attempt(self) -> float:
        """The cost; infinite if the limits leave no solution, and then the last one stands."""
        bounds, rows, cost = self._bounds.copy(), self._row_bounds.copy(), self._cost.copy()
        changed = _changed(bounds, self._sent[0])
        self._lp.bound_columns(changed, *(bounds[:, changed] / self._unit[changed]))
        changed = _changed(rows, self._sent[1])
        self._lp.bound_rows(changed, *(rows[:, changed] / self._row_unit[changed]))
        changed = (cost != self._sent[2])[:-1].nonzero()[0]
        self._lp.price_columns(changed, cost[changed] * self._unit[changed])
        self._sent = bounds, rows, cost
        outcome = self._lp.solve()
        if outcome.solution is None:
            self._detail = outcome.detail
            return np.inf
        self._solution[:-1] = outcome.solution * self._unit[:-1]
        return outcome.objective

    def __getitem__(self, name: str) -> np.ndarray:
        """The last solution, by (hour, item)."""
        return self._solution[self._columns[name]]

    def now(self, name: str) -> np.ndarray:
        return self._solution[self._columns[name][1]]

    def marginals(self, *names: str) -> list[np.ndarray]:
        """What one more MW on the right of these rows would cost, by (hour, item)."""
        prices = np.append(self._lp.row_prices(), 0.0) / self._row_unit
        return [prices[self._rows[name]] for name in names]

    def activity(self, name: str) -> np.ndarray:
        """The left side of these rows, by (hour, item)."""
        sums = self._matrix @ (self._solution / self._unit)[:-1]
        return (np.append(sums, 0.0) * self._row_unit)[self._rows[name]]


def _places(
    named: Mapping[str, xr.Variable], kept: np.ndarray, count: int
) -> dict[str, np.ndarray]:
    """By name: the places by (slot, item)."""
    position = np.full(count + 1, len(kept))
    position[kept] = np.arange(len(kept))
    return {
        name: position[each.values[0] if "hour" in each.dims else each.values[None]]
        for name, each in named.items()
    }


def _turned(places: dict[str, np.ndarray], first: int) -> dict[str, np.ndarray]:
    return {name: np.roll(each, -first, axis=0) for name, each in places.items()}


def _changed(limits: np.ndarray, before: np.ndarray) -> np.ndarray:
    lower, upper = limits != before
    return (lower | upper)[:-1].nonzero()[0]
