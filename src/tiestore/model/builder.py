"""What every family of constraints works with: the case as arrays, columns and rows."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import xarray as xr
from scipy.sparse import csr_array

from tiestore.formats.case import Case
from tiestore.model.assets import (
    make_pools,
    make_promises,
    make_stores,
    make_supplies,
    reach_mw,
    split_pools,
)
from tiestore.model.terms import Numbers, Terms, as_array

Sign = Literal["<=", ">=", "="]
Line = tuple[str, int]
"""A region, and a position in its grid's lines."""


@dataclass(frozen=True)
class Formulation:
    """How a case is written as a MILP. The defaults are exact; the other values relax it."""

    plain: bool = False
    """A binary per segment, storage state and sharing direction, and no strengthening."""
    pooled: bool = False
    """Count identical units instead of naming them."""
    phases: int = 0
    """Hours after a start and before a stop in which a pool's units are tracked apart."""
    regular_tolerance: float | None = None
    """How far, as a share, the cost may lie under the segments in regular operation."""
    deep_tolerance: float | None = None
    """The same below regular operation."""
    lines: frozenset[Line] | None = None
    """The lines whose limits are included; all if None."""
    elastic: bool = False
    """Let balances, reserves, yearly rules and line limits be missed, by named slack variables."""
    convex: bool = False
    """An LP: units may be partly online, at the convex hull of their true cost."""
    reserves: bool = True
    sizing: bool = False
    """Candidates may be built, and load may be lost as the case allows."""
    by_vintage: bool = False
    """The sizes are what stands in one stage, and further rows tie them to its vintages."""
    idlers_stay_on: bool = True
    """In an LP, never stop a unit that can idle at 0 MW for nothing."""


@dataclass(frozen=True)
class Columns:
    lower: np.ndarray
    upper: np.ndarray
    integer: bool
    counts: bool
    """Whether they count things. All others are in MW or MWh."""


@dataclass(frozen=True)
class Rows:
    starts: np.ndarray
    columns: np.ndarray
    coefficients: np.ndarray
    sign: Sign
    right: np.ndarray


@dataclass(frozen=True)
class YearlyRule:
    """One row, in mean MW."""

    row: str
    slacks: tuple[str, str]
    position: int
    """Within ``row`` and each of ``slacks``."""
    key: str
    place: dict[str, str]
    limit: float
    sign: Sign


class Builder:
    """Dimensions are positions; ``regions``, ``links``, ``pools`` and so on name them."""

    stretch_regimes: xr.Variable
    """The regime of each stretch of each pool's cost curve."""
    stretch_ramps: dict[str, xr.Variable]
    """Each stretch's ramp limit, ``up`` and ``down``."""
    depth_mw: Terms
    """How far, in sum, a pool's units run below regular operation."""
    blended_mw: tuple[Terms, Terms] = (Terms(), Terms())
    """The room above and below that units at the inner knots of a convex cost curve leave."""
    lines: list[Line]
    """The lines whose limits are in the model."""

    def __init__(self, case: Case, formulation: Formulation) -> None:
        self.case = case
        self.system = case.system
        self.formulation = formulation
        self.regions = sorted(case.system.regions)
        self.links = sorted(case.system.links, key=lambda link: link.name)
        self.pools = make_pools(case.system, formulation.pooled, formulation.sizing, reach_mw(case))
        if formulation.pooled and not formulation.sizing and case.additions:
            self.pools = split_pools(self.pools, case.additions)
        self.stores = make_stores(case.system)
        self.supplies = make_supplies(case.system)
        self.promises = make_promises(case.system, formulation.sizing)
        self.days = case.days.sortby(["day", "hour"]).sel(region=self.regions)
        self.sizes = {
            "day": self.days.sizes["day"],
            "hour": self.days.sizes["hour"],
            "region": len(self.regions),
            "link": len(self.links),
            "pool": len(self.pools),
            "store": len(self.stores),
            "supply": len(self.supplies),
            "obligation": len(self.promises),
        }
        self.column_blocks: dict[str, Columns] = {}
        self.row_blocks: dict[str, Rows] = {}
        self.width = self.height = 0
        self.columns: dict[str, xr.Variable] = {}
        self.rows: dict[str, xr.Variable] = {}
        self.costs: dict[str, Terms] = {}
        self.implied_integers = np.empty(0, int)
        """Integer columns that come out whole even if the solver is not told."""
        self.yearly_rules: list[YearlyRule] = []
        self.places: dict[str, dict[str, np.ndarray]] = {}
        self.slacks: list[str] = []
        """The variables by which an elastic model may miss its rows."""
        self._one: Terms | None = None

    def without_blocks(self) -> Builder:
        """A copy that only names things, so that the rows' memory can be freed with this one."""
        names = copy(self)
        del names.row_blocks, names.column_blocks
        return names

    @property
    def hours_a_year(self) -> float:
        return float(self.given("weight").sum()) * self.sizes["hour"]

    def mean(self, hourly: Any) -> Any:
        """Over the year, of terms or of numbers. Yearly rows are in mean MW, to be well scaled."""
        weighted = hourly * (self.given("weight") / self.hours_a_year)
        return (
            weighted.sum("day", "hour")
            if isinstance(hourly, Terms)
            else weighted.sum(["day", "hour"])
        )

    def constant(self, numbers: xr.Variable) -> Terms:
        """Numbers as terms, through a column that is fixed at 1."""
        if not numbers.values.any():
            return Terms()
        self._one = self._one or self.variable("one", lower=1, upper=1, counts=True)
        return self._one * numbers

    def given(self, name: str) -> xr.Variable:
        """A column of the case's days."""
        return self.days[name].variable

    def by(self, dim: str, values: Iterable[Any]) -> xr.Variable:
        return xr.Variable(dim, np.array(list(values), dtype=float))

    def by_hour(self, dim: str, profiles: Iterable[np.ndarray]) -> xr.Variable:
        """From one array by (day, hour) for each item of ``dim``."""
        return stacked(self.days, dim, profiles)

    def in_region(self, dim: str, regions: Iterable[str]) -> xr.Variable:
        """1 where the item of ``dim`` lies in the region."""
        matrix = [[region == name for name in self.regions] for region in regions]
        shape = (self.sizes[dim], len(self.regions))
        return xr.Variable((dim, "region"), np.array(matrix, dtype=float).reshape(shape))

    def add_dimension(self, dim: str, **places: np.ndarray) -> None:
        """One whose items each lie on some ``day`` and ``hour``, or on none (−1)."""
        self.sizes[dim] = len(places["day"])
        self.places[dim] = places

    def hourly(self, name: str, *dims: str, **keys: Any) -> Terms:
        """A variable for each day, hour and ``dims``."""
        return self.variable(name, "day", "hour", *dims, **keys)

    def variable(
        self,
        name: str,
        *dims: str,
        lower: Numbers = 0.0,
        upper: Numbers = np.inf,
        integer: bool = False,
        counts: bool = False,
        where: Numbers = True,
    ) -> Terms:
        sizes = {dim: self.sizes[dim] for dim in dims}
        present = _spread(where, sizes).astype(bool)
        self.columns[name] = _numbered(present, sizes, self.width)
        self.width += int(present.sum())
        low, high = (_spread(each, sizes)[present].astype(float) for each in (lower, upper))
        self.column_blocks[name] = Columns(low, high, integer, counts or integer)
        return self[name]

    def slack(self, name: str, *dims: str, upper: Numbers = np.inf, where: Numbers = True) -> Terms:
        """A variable that exists only in an elastic model."""
        self.slacks.append(name)
        return self.variable(name, *dims, upper=upper, where=self.formulation.elastic and where)

    def __getitem__(self, name: str) -> Terms:
        return Terms(((as_array(1.0), self.columns[name]),))

    def require(
        self,
        name: str,
        terms: Terms,
        sign: Sign,
        right: Numbers = 0.0,
        where: Numbers = True,
    ) -> None:
        dims = terms.dims | set(as_array(right).dims) | set(as_array(where).dims)
        sizes = {dim: size for dim, size in self.sizes.items() if dim in dims}
        present = _spread(where, sizes).astype(bool)
        if "hour" in sizes and len(terms.lags) > 1:
            present = present & _spread(self._unbroken(terms.lags), sizes)
        if not present.any():
            self.rows[name] = _numbered(present, sizes, self.height)
            return
        rows, columns, coefficients = terms.entries(sizes)
        matrix = csr_array(
            (coefficients, (rows.astype(np.int32), columns.astype(np.int32))),
            (present.size, self.width),
        )
        where = xr.Variable(tuple(sizes), present)
        self.require_rows(name, matrix, sign, _spread(right, sizes), where)

    def require_rows(
        self, name: str, matrix: csr_array, sign: Sign, right: np.ndarray, where: xr.Variable
    ) -> None:
        """``matrix`` has a row for each place of ``where``, and ``right`` a number."""
        present = where.values
        self.rows[name] = _numbered(present, dict(where.sizes), self.height)  # type: ignore[arg-type]
        if not present.any():
            return
        matrix = matrix[np.flatnonzero(present)]
        matrix.eliminate_zeros()
        self.height += matrix.shape[0]
        limits = right[present].astype(float)
        self.row_blocks[name] = Rows(matrix.indptr, matrix.indices, matrix.data, sign, limits)

    def _unbroken(self, lags: frozenset[int]) -> Numbers:
        """The hours whose terms reach across no gap in history; across one, no rule is known."""
        if "gap_h" not in self.days:
            return True
        follows = self.days["gap_h"].values == 0
        steps = [np.roll(follows, lag) for lag in range(min(lags), max(lags))]
        return xr.Variable("hour", np.all(steps, axis=0))


Family = Callable[[Builder], None]


def stacked(days: xr.Dataset, dim: str, profiles: Iterable[np.ndarray]) -> xr.Variable:
    each = list(profiles)
    values = np.stack(each, -1) if each else np.zeros((days.sizes["day"], days.sizes["hour"], 0))
    return xr.Variable(("day", "hour", dim), values)


def _spread(numbers: Numbers, sizes: dict[str, int]) -> np.ndarray:
    return as_array(numbers).set_dims(sizes).values


def _numbered(present: np.ndarray, sizes: dict[str, int], first: int) -> xr.Variable:
    positions = np.full(present.shape, -1, np.int32)
    positions[present] = first + np.arange(present.sum())
    return xr.Variable(tuple(sizes), positions)
