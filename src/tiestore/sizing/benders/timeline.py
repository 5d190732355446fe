"""The whole history's LP, with each column and row placed in time."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array, csr_array

from tiestore.model import storage
from tiestore.model.builder import Builder
from tiestore.model.terms import Terms
from tiestore.model.vintages import VINTAGES
from tiestore.solve.layout import Layout
from tiestore.solve.presolve import presolve
from tiestore.solve.stacked import Stage, stages_of

_USUAL_SHARE_OF_PENALTY = 0.005
_NUDGE = 0.005
_SIZES = ("modules", "free_power", "added_units", "added_link", "added_wind", "added_pv", *VINTAGES)


class Timeline:
    """The layout must be elastic. Then the LP always has an answer, which pays for its misses.

    The stages of a horizon follow each other, and each wraps round on itself.
    """

    def __init__(self, layout: Layout) -> None:
        # Decades of hours leave no room for a second copy of the rows.
        self.layout, self.stage_hours = layout.without_matrix(), layout.model.sizes["hour"]
        self.stages = stages_of(self.layout)
        self.hours = len(self.stages) * self.stage_hours
        hour, row_hour = layout.column_positions("hour"), layout.row_positions("hour")
        kept_rows = row_hour < 0
        kept_rows[layout.rows_of("balance_power")] = True
        reduced = presolve(layout.program, hour < 0, kept_rows)
        self.program = reduced.program
        self.reduced = replace(reduced, program=reduced.program.costs_alone())
        del reduced
        self.hour, self.row_hour = hour[self.reduced.columns], row_hour[self.reduced.rows]
        self.integer = self.program.integer & (self.hour < 0)
        """Integer sizes. Nothing else is integer in a bound."""
        self.program = self.program.relaxed()
        self.shared = np.flatnonzero(self.hour < 0)
        is_hourly = abs(self.program.matrix[self.row_hour < 0]) @ (self.hour >= 0) > 0
        self.yearly = np.flatnonzero(self.row_hour < 0)[is_hourly]
        firsts = [each.rows.start for each in self.stages]
        self.yearly_stage = np.searchsorted(firsts, self.reduced.rows[self.yearly], "right") - 1
        self._normalise_yearly_rows()
        on_loss = layout.rows_of("yearly_lost_load", "outage_dispatch", "outage_counted")
        self.is_on_loss = np.isin(self.yearly, self.rows(on_loss))
        self.misses, self.sizes = self.of(*layout.model.slacks), self.of(*_SIZES)
        self.shared_misses = self.misses[self.hour[self.misses] < 0]
        self.plain_cost = self.program.cost
        self.per_mwh = float(layout.model.given("weight").sum()) * layout.unit_mw
        """A price per MWh, times this, is a cost of an hourly column in the weightiest stage."""
        self.per_mwh *= max(each.weight for each in self.stages)
        prices = np.abs(self.plain_cost[self.of("output", "supplied", "curtailed")])
        self.usual_price = float(np.median(prices[prices > 0])) if prices.any() else 0.0
        """Of an hourly column. Set with the penalty if no energy has a price."""
        # Where curtailing is free, burning energy ties with it. A lower cost keeps the bound true.
        curtailed = self.of("curtailed")
        self.nudge = _NUDGE * layout.model.system.solver.gap * self.usual_price
        self.nudge *= not self.plain_cost[curtailed].any()
        self.plain_cost = self.plain_cost.copy()
        self.plain_cost[curtailed] -= self.nudge
        is_constant = self.program.lower == self.program.upper
        is_constant[self.sizes] = False
        self.untouched_cost = self.reduced.offset + float(
            self.plain_cost[is_constant] @ self.program.lower[is_constant]
        )
        """What no decision changes, such as a levy or the cost of fixed output."""

    def _normalise_yearly_rows(self) -> None:
        """From mean MW to MWh, so that a block's part of one is like its stored energy."""
        program = self.program
        self.row_scale = np.ones(len(self.row_hour))
        if len(self.yearly):
            hourly = abs(program.matrix[self.yearly]) * (self.hour >= 0)
            self.row_scale[self.yearly] = 1 / hourly.max(axis=1).toarray()
            for row in self.yearly:
                first, last = program.matrix.indptr[row : row + 2]
                program.matrix.data[first:last] *= self.row_scale[row]
        row_upper = program.row_upper * self.row_scale
        # To allow for more fade than the hours cause only wastes capacity.
        fade_rows = self.rows(self.layout.rows_of("ageing_day_fade"))
        row_upper[fade_rows], self.is_fade = np.inf, np.isin(self.yearly, fade_rows)
        self.program = replace(
            program, row_lower=program.row_lower * self.row_scale, row_upper=row_upper
        )

    def of(self, *names: str) -> np.ndarray:
        """The columns of these variables that presolve left."""
        found = self.columns(self.layout.of(*names))
        return found[found >= 0]

    def columns(self, original: np.ndarray) -> np.ndarray:
        """−1 where a column is absent or gone."""
        return _positions(self.reduced.columns, original)

    def rows(self, original: np.ndarray) -> np.ndarray:
        return _positions(self.reduced.rows, original)

    def set_penalty(self, price_per_mwh: float, on_shortfalls: bool = True) -> None:
        """A shared slack is in mean MW, so it stands for every hour."""
        self.penalty = price_per_mwh * self.per_mwh
        self.usual_price = self.usual_price or self.penalty * _USUAL_SHARE_OF_PENALTY
        cost = self.plain_cost.copy()
        cost[self.misses] += (
            on_shortfalls * self.penalty * np.where(self.hour[self.misses] < 0, self.stage_hours, 1)
        )
        self.program = replace(self.program, cost=cost)

    def of_stage(self, stage: Stage, *names: str) -> np.ndarray:
        own = stage.layout.of(*names)
        found = self.columns(own if isinstance(stage.columns, slice) else stage.columns[own])
        return found[found >= 0]

    def on_shared(self, stage: Stage, terms: Terms) -> np.ndarray:
        """Terms of a stage's model, as coefficients of the shared columns."""
        whole = stage.coefficients(terms, len(self.layout.column_unit))
        return whole[self.reduced.columns[self.shared]]

    def by_store(self, stage: Stage, size: Callable[[Builder], Terms]) -> np.ndarray:
        """A size of each store, in MW or MWh, as coefficients of the shared columns."""
        model = stage.layout.model
        terms, each = size(model), np.eye(len(model.stores))
        rows = [self.on_shared(stage, terms * model.by("store", own)) for own in each]
        return np.reshape(rows, (len(each), len(self.shared)))

    def later(self, hours: np.ndarray | int, by: np.ndarray | int) -> np.ndarray:
        """Each stays within its stage."""
        within = np.remainder(hours, self.stage_hours)
        return np.asarray(hours - within + (within + by) % self.stage_hours)

    @cached_property
    def balances(self) -> np.ndarray:
        """The rows that balance power, by (hour, region)."""
        return self.rows(self.layout.rows["balance_power"].values[0])

    def layout_prices(self, prices: np.ndarray) -> np.ndarray:
        """Row prices in the layout's rows, without what only the nudge causes."""
        prices, restored = prices * self.row_scale, np.zeros(len(self.layout.row_unit))
        prices[self.balances] *= np.abs(prices[self.balances]) > 2 * self.nudge
        restored[self.reduced.rows] = prices
        return restored

    @cached_property
    def installed_mwh(self) -> np.ndarray:
        """Stage after stage."""
        return np.concatenate([self.by_store(each, storage.installed_mwh) for each in self.stages])

    @cached_property
    def ages(self) -> np.ndarray:
        """For each store: whether it has a row of fade."""
        return self.rows(self.layout.rows["ageing_day_fade"].values.ravel()) >= 0

    @cached_property
    def module_cost(self) -> float:
        """A year, of the cheapest module or unit on offer, with the least power. 0 if none is."""
        model, program, cost = self.layout.model, self.program, self.plain_cost.copy()
        power = self.columns(self.layout.columns["free_power"].values)
        least_mw = [each.offer.module_mwh / each.offer.durations_h[1] for each in model.stores]
        least_mw *= len(self.stages)
        cost[self.of("modules")] += (power >= 0) * cost[power] * least_mw / self.layout.unit_mw
        counted = self.of("modules", "added_units", "vintage_count")
        offered = cost[counted[(program.upper[counted] > 0) & (cost[counted] > 0)]]
        return float(offered.min()) if len(offered) else 0.0

    def fade_worth(self) -> np.ndarray:
        """For each yearly row: the cost of the capacity that a unit of its fade takes."""
        model, modules = self.layout.model, self.of("modules")
        module_mwh = np.array([each.offer.module_mwh for each in model.stores] * len(self.stages))
        per_mwh = self.plain_cost[modules] / module_mwh
        # Storage that is free is worth a daily cycle at a usual price.
        free = 365 * self.usual_price / self.layout.unit_mw
        worth = np.zeros(len(self.yearly))
        worth[self.is_fade] = np.where(per_mwh > 0, per_mwh, free)[self.ages]
        return worth * self.layout.unit_mw / self.row_scale[self.yearly]

    def has_continuous_choice(
        self, solution: np.ndarray, box: tuple[np.ndarray, np.ndarray]
    ) -> bool:
        """Whether other sizes in the master's box have this solution's modules and units."""
        is_free = np.zeros(len(self.hour), bool)
        is_free[self.shared] = (box[0] < box[1])[: len(self.shared)]
        power = self.columns(self.layout.columns["free_power"].values)
        is_free[power[(power >= 0) & (solution[self.of("modules")] < 0.5)]] = False
        return bool((is_free & ~self.integer)[self.sizes].any())

    def columns_in(self, hours: np.ndarray) -> np.ndarray:
        order, starts = self._by_hour
        return np.concatenate([order[starts[hour] : starts[hour + 1]] for hour in hours])

    @cached_property
    def _by_hour(self) -> tuple[np.ndarray, np.ndarray]:
        order = np.argsort(self.hour, kind="stable").astype(np.int32)
        return order, np.searchsorted(self.hour[order], np.arange(self.hours + 1))

    @cached_property
    def pattern(self) -> csc_array:
        """Where the matrix has entries, by column."""
        matrix = self.program.matrix
        entries = np.ones(matrix.nnz, bool), matrix.indices, matrix.indptr
        return csr_array(entries, matrix.shape).tocsc()

    def penalty_paid(self, solution: np.ndarray) -> float:
        return float(
            (self.program.cost[self.misses] - self.plain_cost[self.misses]) @ solution[self.misses]
        )

    def cost(self, solution: np.ndarray) -> float:
        return float(self.program.cost @ solution) + self.reduced.offset


def _positions(kept: np.ndarray, original: np.ndarray) -> np.ndarray:
    at = np.searchsorted(kept, original).clip(max=len(kept) - 1)
    return np.where(kept[at] == original, at, -1)
