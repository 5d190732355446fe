"""What a user's ``extra_functionality`` adds to a case's model, as plain arrays."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

SIZES = ("modules", "free_power", "added_units", "added_link", "added_wind", "added_pv", "one")
OF_UNITS = ("online", "start", "output", "unit_reserve_up", "unit_reserve_down")
USABLE = (
    *SIZES,
    *OF_UNITS,
    *("charge", "discharge", "energy", "storage_reserve_up", "storage_reserve_down"),
    *("supplied", "supply_reserve_up", "supply_reserve_down"),
    *("curtailed", "curtailment_reserve", "lost", "flow", "shared_up", "shared_down"),
)
"""The model's variables that a plan records, so that a rule on them can be rechecked."""
NEARBY_H = 48
"""A row within so many hours is a rule on those hours. A longer one is a rule on a total."""


@dataclass(frozen=True)
class ItemTerms:
    """One of the model's variables, for one unit, store, supply, region or link."""

    variable: str
    label: tuple[str, ...]
    columns: slice


@dataclass(frozen=True)
class NamedCells:
    """A constraint's rows, or an added variable's columns."""

    name: str
    places: slice
    coords: dict[str, np.ndarray]
    cells: np.ndarray
    """Each one's flat position within ``coords``."""

    def describe(self, index: int) -> str:
        at = np.unravel_index(self.cells[index], tuple(map(len, self.coords.values())))
        labels = (values[each] for values, each in zip(self.coords.values(), at, strict=True))
        return ", ".join(f"{dim} {label}" for dim, label in zip(self.coords, labels, strict=True))


@dataclass(frozen=True, eq=False)
class Additions:
    """Add cost·x to the objective, with row_lower ≤ matrix·x ≤ row_upper, in the user's units.

    The columns are those of ``series``, and then those of ``variables``, which are the user's own.
    """

    series: tuple[ItemTerms, ...]
    variables: tuple[NamedCells, ...]
    constraints: tuple[NamedCells, ...]
    day: np.ndarray
    """Each column's position among the case's sorted days, or −1; ``hour`` likewise."""
    hour: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    cost: np.ndarray
    column_mw: np.ndarray
    """About how many MW one of each column's units is like."""
    matrix: csr_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    row_per_mw: np.ndarray
    """About how much one MW moves each row; for a total, one MW in each of its hours."""
    row_day: np.ndarray
    """The one day that a row is about, or −1."""
    row_hour: np.ndarray
    """The last hour that a row is about, or −1."""
    is_total: np.ndarray
    """Whether a row reaches over more than nearby hours."""
    notes: tuple[str, ...] = ()

    @property
    def own(self) -> slice:
        return slice(self.series[-1].columns.stop if self.series else 0, len(self.cost))

    def of(self, *variables: str) -> Iterator[ItemTerms]:
        return (each for each in self.series if each.variable in variables)

    def uses(self, *variables: str) -> bool:
        return any(self.of(*variables))

    @cached_property
    def is_on_sizes(self) -> np.ndarray:
        """By row: whether the sizes alone settle it, also by way of the user's variables."""
        pattern = abs(self.matrix).sign()
        is_dated = pattern[:, : self.own.start] @ (self.hour[: self.own.start] >= 0) > 0
        rows, columns = pattern[:, self.own].nonzero()
        count = len(is_dated) + len(self.cost[self.own])
        links = csr_array((np.ones(len(rows)), (rows, len(is_dated) + columns)), (count, count))
        groups = connected_components(links, directed=False)[1][: len(is_dated)]
        return ~np.isin(groups, groups[is_dated])
