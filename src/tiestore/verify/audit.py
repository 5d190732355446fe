"""A plan's tables as (day, hour) arrays, and the record of what they break and cost."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from tiestore.formats.case import Case
from tiestore.results.plan import CURTAILMENT_RESERVE, ITEM_COLUMNS, VALUE_COLUMNS, Plan

COST_KINDS = (
    "storage",
    "salvage",
    "fuel",
    "deep_regulation",
    "fatigue",
    "oil",
    "start_up",
    "curtailment",
)
"""Always listed. Other kinds appear where something is paid for them."""
Hours = dict[str, np.ndarray]


class IncompletePlanError(Exception):
    """The plan does not describe the case's days, units or links."""


def previous(values: np.ndarray) -> np.ndarray:
    """The hour before; the last hour comes before the first."""
    return np.roll(values, 1, axis=1)


def tolerance_mw(peak_mw: float) -> float:
    """The rounding allowed, in MW or MWh: 0.001 from 100 MW to 10 GW, and in proportion beyond."""
    return float(np.clip(1e-3, 1e-7 * peak_mw, 1e-5 * peak_mw))


class Audit:
    def __init__(self, case: Case, plan: Plan) -> None:
        self.case, self.plan, self.system, self.kind = case, plan, case.system, plan.kind
        if case.is_history != (self.kind != "days"):
            wanted = "typical days" if self.kind == "days" else "hours"
            raise IncompletePlanError(f"the plan was made for a case with a table of {wanted}")
        self.shape = case.days.sizes["day"], case.days.sizes["hour"]
        self.weight = case.days["weight"].values[:, None]
        self.hours_a_year = float(self.weight.sum() * self.shape[1])
        self.tolerance = tolerance_mw(case.peak_mw)
        self.follows = np.ones(self.shape[1], bool)
        """Whether the hour before is known. A replay does not wrap, and nothing spans a gap."""
        if case.is_history:
            self.follows = case.days["gap_h"].values == 0
            self.follows[0] &= self.kind == "bound"
        self.violations: list[str] = []
        self.costs = dict.fromkeys(COST_KINDS, 0.0)
        self.costs_by_hour: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(self.shape))
        """Each hour's part of a year's cost. Capital and other yearly amounts are not here."""
        self.salvage: dict[tuple[str, str], float] = {}
        self.use: dict[tuple[str, str], tuple[float, float]] = {}
        self.region_costs: dict[str, float] = defaultdict(float)
        self.breaches_mw: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(self.shape))
        """In a replay, power for which the operator could not keep a limit."""

        regions = self.system.regions.items()
        self.counts = {
            (name, kind.name): kind.count + int(self.added("units", name, kind.name))
            for name, region in regions
            for kind in region.thermal
        }
        units = [
            (name, f"{kind}-{number + 1}")
            for (name, kind), count in self.counts.items()
            for number in range(count)
        ]
        kinds = [key for key, count in self.counts.items() if count]
        self.units = self.split("units", kinds if self.kind == "bound" else units)
        self.regions = {
            key[0]: hours
            for key, hours in self.split("regions", [(name,) for name, _ in regions]).items()
        }
        self.links = {
            key[0]: hours
            for key, hours in self.split(
                "links", [(link.name,) for link in self.system.links]
            ).items()
        }
        self.supplies = self.split(
            "supplies",
            [(name, each.name) for name, region in regions for each in region.supplies_and_sales],
        )
        offers = {
            name: [(name, each.name) for each in region.technologies] for name, region in regions
        }
        self.stores = self.split(
            "storage", [key for keys in offers.values() if len(keys) > 1 for key in keys]
        )
        self.stores |= {
            keys[0]: self.regions[name] for name, keys in offers.items() if len(keys) == 1
        }

    def given(self, column: str, region: str) -> np.ndarray:
        return self.case.days[column].sel(region=region).transpose("day", "hour").values

    def added(self, *keys: str) -> float:
        """A candidate's size, from the summary."""
        found: Any = self.plan.summary.get("added", {}) if self.kind != "days" else {}
        for key in keys:
            found = found.get(key, {}) if isinstance(found, dict) else None
        if found != {} and not isinstance(found, int | float):
            raise IncompletePlanError(f"summary.json: added.{'.'.join(keys)} must be a number")
        return float(found or 0)

    def renewable(self, region: str) -> np.ndarray:
        """The wind and PV on offer, with what the plan adds."""
        offered = self.given("renewable_mw", region)
        for name, offer in self.system.regions[region].candidates.offered.items():
            if (added_mw := self.added(f"{name}_mw", region)) and offer.installed_mw:
                offered = offered + self.given(f"{name}_mw", region) * added_mw / offer.installed_mw
        return offered

    def at_most(
        self,
        who: str,
        rule: str,
        value: np.ndarray | float,
        limit: np.ndarray | float,
        where: np.ndarray | bool = True,
        tolerance: float | None = None,
    ) -> None:
        excess = np.where(where, np.nan_to_num(np.subtract(value, limit), nan=np.inf), 0)
        broken = excess > (self.tolerance if tolerance is None else tolerance)
        if broken.any():
            day, hour = np.unravel_index(excess.argmax(), self.shape)
            days = self.case.days
            when = (
                days["stamp"].values[hour]
                if self.case.is_history
                else f"day {days['day'].values[day]}, hour {hour}"
            )
            self.violations.append(
                f"{who}, {when}: {rule}, by {excess.max():.4g} ({broken.sum()} hour(s) in all)"
            )

    def yearly(self, hourly: np.ndarray | float) -> float:
        return float((np.broadcast_to(hourly, self.shape) * self.weight).sum())

    def pay(self, region: str, kind: str, cost_a_year: float) -> None:
        if cost_a_year:
            self.costs[kind] = self.costs.get(kind, 0.0) + cost_a_year
            self.region_costs[region] += cost_a_year

    def pay_hourly(self, region: str, kind: str, cost: np.ndarray) -> None:
        if cost.any():
            self.pay(region, kind, self.yearly(cost))
            self.costs_by_hour[kind] += cost * self.weight

    def costs_by_day(self) -> dict[str, np.ndarray]:
        """A history's days are counted from its first hour."""
        return {
            kind: np.add.reduceat(costs.ravel(), np.arange(0, costs.size, 24))
            for kind, costs in self.costs_by_hour.items()
        }

    def annuity(self, years: int | None) -> float:
        economics = self.system.economics
        return 1 / sum(
            (1 + economics.discount_rate) ** -(year + 1) for year in range(years or economics.years)
        )

    def split(self, name: str, items: list) -> dict[tuple[str, ...], Hours]:
        """A column that this kind of plan lacks, such as a reserve, reads as zero."""
        table: pd.DataFrame = getattr(self.plan, name)
        rows = self._rows(name, table, items)
        columns = list(VALUE_COLUMNS[self.kind][name])
        columns += [CURTAILMENT_RESERVE] * (CURTAILMENT_RESERVE in table)
        values = table[columns].apply(pd.to_numeric, errors="coerce").to_numpy(float)[rows]
        values = values.reshape(len(items), *self.shape, len(columns))
        zeros = np.zeros(self.shape)
        return {
            item: defaultdict(lambda: zeros, zip(columns, np.moveaxis(block, -1, 0), strict=True))
            for item, block in zip(items, values, strict=True)
        }

    def _rows(self, name: str, table: pd.DataFrame, items: list) -> np.ndarray:
        """The table's row for each item and hour, in the case's order."""
        days, keys = self.case.days, ITEM_COLUMNS[name]
        if self.case.is_history:
            when, times = ["time"], pd.Index(days["stamp"].values, dtype=str)
            at_time = times.get_indexer(_stamps(table["time"], times))
        else:
            when = ["day", "hour"]
            times = pd.MultiIndex.from_product([days["day"].values.astype(str), range(24)])
            at_time = times.get_indexer(pd.MultiIndex.from_frame(table[when]))
        at_item = np.full(len(table), -1)
        if items and len(table):
            at_item = pd.MultiIndex.from_tuples(items).get_indexer(
                pd.MultiIndex.from_frame(table[keys])
            )
        known = (at_time >= 0) & (at_item >= 0)
        place = at_item * len(times) + at_time
        counts = np.bincount(place[known], minlength=len(items) * len(times))

        def expected(index: int) -> list:
            time = times[index % len(times)]
            return [*items[index // len(times)], *(time if isinstance(time, tuple) else [time])]

        if not counts.all():
            problem, key = "has no row for", expected(int(counts.argmin()))
        elif not known.all():
            problem, key = (
                "has a row that the case lacks:",
                list(table[keys + when].iloc[known.argmin()]),
            )
        elif (counts > 1).any():
            problem, key = "has two rows for", expected(int(counts.argmax()))
        else:
            return np.argsort(place)
        where = ", ".join(
            f"{column} {value}" for column, value in zip(keys + when, key, strict=True)
        )
        raise IncompletePlanError(f"{name}.csv {problem} {where}")


def _stamps(given: pd.Series, known: pd.Index) -> pd.Series:
    """A spreadsheet may have added seconds."""
    if given.empty or given.iloc[0] in known:
        return given
    return given.str.replace("T", " ").str.replace(r"(\d\d:\d\d):00", r"\1", regex=True)
