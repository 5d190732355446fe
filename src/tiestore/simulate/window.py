"""An LP of the next hours, built once, whose limits and prices are set anew for each solve.

Its first slot holds the hour before, and obeys no rule itself. Each solve starts from the last.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import xarray as xr

from tiestore.errors import TiestoreError
from tiestore.schema.system import Solver
from tiestore.simulate.hourly_rules import ROW, SLACKS
from tiestore.solve.backends.highs import WarmLp
from tiestore.solve.layout import Layout
from tiestore.solve.presolve import presolve
from tiestore.solve.program import Program

Numbers = np.ndarray | float
Hours = int | slice
"""They count from the hour before, so 1 is now."""
_OPEN_ENDED = ("curtailed", "energy_short", "supplied", "reserve_up_short", "reserve_down_short")
_SET_COLUMNS = (
    *(*_OPEN_ENDED, *SLACKS),
    *("online", "start", "stop", "output", "energy", "flow", "standby"),
)
_SET_ROWS = (
    *("balance_power", "balance_reserve_up", "balance_reserve_down", "curtailment_limit"),
    *("supply_headroom", "supply_footroom", "link_step", "energy_aim", "sent_aim"),
    *("network_scheduled_forward", "network_scheduled_backward", "storage_balance"),
    *("energy_path", ROW),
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
        is_unused = np.isin(np.arange(len(column_slots)), layout.of("reserve_down_short"))
        is_unused &= program.upper == 0
        program = program.bounded(open_ended[~is_unused[open_ended]], 0.0, np.inf)
        is_used = np.isfinite(program.row_lower) | np.isfinite(program.row_upper)
        is_used &= row_slots != 0
        program = replace(
            program,
            row_lower=np.where(is_used, program.row_lower, -np.inf),
            row_upper=np.where(is_used, program.row_upper, np.inf),
        )
        program = replace(program, cost=program.cost.copy())
        program.cost[layout.of("supplied")] = 0.0
        # The hour before is not paid for, or where it is free it would be chosen low.
        program.cost[column_slots == 0] = 0.0
        is_set = np.isin(np.arange(len(column_slots)), layout.of(*_SET_COLUMNS))
        is_set_row = np.isin(np.arange(len(row_slots)), layout.rows_of(*_SET_ROWS))
        reduced = presolve(program, is_set & ~is_unused, is_set_row & is_used)
        program, self._matrix = reduced.program, reduced.program.matrix

        # Each array has one more place at its end, for what is absent.
        self._columns = _places(layout.columns, reduced.columns, len(column_slots))
        self._rows = _places(layout.rows, reduced.rows, len(row_slots))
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
        self._opened: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        self._lp = WarmLp(program, _OPTIONS, scale=usual_price * layout.unit_mw / 10)
        self._solution = np.zeros(len(self._unit))
        self.open(self.slots - 1)

    def set_prices(self, prices: Mapping[str, Numbers]) -> None:
        """On top of the model's own costs, in every hour and until they are set again."""
        self._base_cost = self._own_cost.copy()
        for name, price in prices.items():
            self._base_cost[self._columns[name][1:]] += price

    def open(self, hours: int) -> None:
        """Start afresh. In the hour before, and after these hours, all is zero and no row holds."""
        if hours not in self._opened:
            slots = np.arange(self.slots)
            is_void = np.append((slots == 0) | (slots > hours), False)
            free = [[-np.inf], [np.inf]]
            self._opened[hours] = (
                np.where(is_void[self._column_slots], 0.0, self._base),
                np.where(is_void[self._row_slots], free, self._base_rows),
            )
        self._bounds, self._row_bounds = (each.copy() for each in self._opened[hours])
        self._cost = self._base_cost.copy()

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

    def solve(self) -> None:
        bounds, rows, cost = self._bounds.copy(), self._row_bounds.copy(), self._cost.copy()
        changed = (bounds != self._sent[0]).any(axis=0)[:-1].nonzero()[0]
        self._lp.bound_columns(changed, *(bounds[:, changed] / self._unit[changed]))
        changed = (rows != self._sent[1]).any(axis=0)[:-1].nonzero()[0]
        self._lp.bound_rows(changed, *(rows[:, changed] / self._row_unit[changed]))
        changed = (cost != self._sent[2])[:-1].nonzero()[0]
        self._lp.price_columns(changed, cost[changed] * self._unit[changed])
        self._sent = bounds, rows, cost
        outcome = self._lp.solve()
        if outcome.solution is None:
            raise TiestoreError(
                f"The operator's LP has no solution even with load shed ({outcome.detail}). Look "
                "for prices or limits many powers of ten from the rest, or report this fault."
            )
        self._solution[:-1] = outcome.solution * self._unit[:-1]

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
    """By name: the places by (hour, item). What is not hourly has the one hour 0."""
    position = np.full(count + 1, len(kept))
    position[kept] = np.arange(len(kept))
    return {
        name: position[each.values[0] if "hour" in each.dims else each.values[None]]
        for name, each in named.items()
    }
