"""A plan's tables as (day, hour) arrays, and the record of what they break and cost."""

import numpy as np
import pandas as pd

from tiestore.formats.case import Case
from tiestore.formats.plan import KEY_COLUMNS, VALUE_COLUMNS, Plan

TOLERANCE = 1e-3
"""In MW or MWh."""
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
Hours = dict[str, np.ndarray]


class IncompletePlanError(Exception):
    """The plan does not describe the case's days, units or links."""


def previous(values: np.ndarray) -> np.ndarray:
    """The hour before; the last hour comes before the first."""
    return np.roll(values, 1, axis=1)


class Audit:
    def __init__(self, case: Case, plan: Plan) -> None:
        self.case, self.plan, self.system = case, plan, case.system
        self.day_names = [str(day) for day in case.days["day"].values]
        self.weight = case.days["weight"].values[:, None]
        self.violations: list[str] = []
        self.costs = dict.fromkeys(COST_KINDS, 0.0)
        units = [
            (name, f"{kind.name}-{number + 1}")
            for name, region in self.system.regions.items()
            for kind in region.thermal
            for number in range(kind.count)
        ]
        self.units = self._split("units", units)
        regions = self._split("regions", [(name,) for name in self.system.regions])
        self.regions = {key[0]: hours for key, hours in regions.items()}
        links = self._split("links", [(link.name,) for link in self.system.links])
        self.links = {key[0]: hours for key, hours in links.items()}

    def given(self, column: str, region: str) -> np.ndarray:
        return self.case.days[column].sel(region=region).transpose("day", "hour").values

    def at_most(
        self, who: str, rule: str, value: np.ndarray | float, limit: np.ndarray | float
    ) -> None:
        excess = np.nan_to_num(np.subtract(value, limit), nan=np.inf)
        broken = excess > TOLERANCE
        if broken.any():
            day, hour = np.unravel_index(excess.argmax(), excess.shape)
            self.violations.append(
                f"{who}, day {self.day_names[day]}, hour {hour}: {rule}, by {excess.max():.4g} "
                f"({broken.sum()} hour(s) in all)"
            )

    def pay(self, kind: str, hourly_cost: np.ndarray) -> None:
        self.costs[kind] += float((hourly_cost * self.weight).sum())

    def _split(self, name: str, items: list) -> dict[tuple[str, ...], Hours]:
        keys = [*KEY_COLUMNS[name][2:], "day", "hour"]
        table: pd.DataFrame = getattr(self.plan, name)
        expected = [
            (*item, day, hour) for item in items for day in self.day_names for hour in range(24)
        ]
        rows = list(table[keys].itertuples(index=False, name=None))
        position = {key: row for row, key in enumerate(rows)}
        for problem, found in (
            ("has no row for", (key for key in expected if key not in position)),
            ("has a row that the case lacks:", iter(position.keys() - set(expected))),
            ("has two rows for", (key for row, key in enumerate(rows) if position[key] != row)),
        ):
            if key := next(found, None):
                place = ", ".join(
                    f"{column} {value}" for column, value in zip(keys, key, strict=True)
                )
                raise IncompletePlanError(f"{name}.csv {problem} {place}")
        values = table[VALUE_COLUMNS[name]].to_numpy(float)[[position[key] for key in expected]]
        values = values.reshape(len(items), len(self.day_names), 24, len(VALUE_COLUMNS[name]))
        return {
            item: dict(zip(VALUE_COLUMNS[name], np.moveaxis(block, -1, 0), strict=True))
            for item, block in zip(items, values, strict=True)
        }
