"""What every family of constraints works with: the case as arrays, and the linopy model."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from linopy.constants import TERM_DIM

from tiestore.formats.case import Case
from tiestore.model.pools import make_pools
from tiestore.model.terms import Numbers, Terms, as_array, total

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
    """Let balances, reserves, contracts and line limits be missed, by named slack variables."""


class Builder:
    """Dimensions are positions; ``regions``, ``links`` and ``pools`` give their names."""

    stretch_regimes: xr.Variable
    """The regime of each stretch of each pool's cost curve."""
    depth_mw: Terms
    """How far, in sum, a pool's units run below regular operation."""
    lines: list[Line]
    """The lines whose limits are in the model."""

    def __init__(self, case: Case, formulation: Formulation) -> None:
        self.case = case
        self.system = case.system
        self.formulation = formulation
        self.regions = sorted(case.system.regions)
        self.links = sorted(case.system.links, key=lambda link: link.name)
        self.pools = make_pools(case.system, formulation.pooled)
        self.days = case.days.sortby(["day", "hour"]).sel(region=self.regions)
        self.sizes = {
            "day": self.days.sizes["day"],
            "hour": self.days.sizes["hour"],
            "region": len(self.regions),
            "link": len(self.links),
            "pool": len(self.pools),
        }
        self.model = linopy.Model()
        self.columns: dict[str, xr.Variable] = {}
        self.rows: dict[str, xr.Variable] = {}
        self.costs: dict[str, Terms] = {}
        self.implied_integers = np.empty(0, int)
        """Labels of integer variables that come out whole even if the solver is not told."""

    def given(self, name: str) -> xr.Variable:
        """A column of the case's days."""
        return self.days[name].variable

    def by(self, dim: str, values: Iterable[Any]) -> xr.Variable:
        return xr.Variable(dim, np.array(list(values), dtype=float))

    def in_region(self, dim: str, regions: Iterable[str]) -> xr.Variable:
        """1 where the item of ``dim`` lies in the region."""
        matrix = [[region == name for name in self.regions] for region in regions]
        shape = (self.sizes[dim], len(self.regions))
        return xr.Variable((dim, "region"), np.array(matrix, dtype=float).reshape(shape))

    def hourly(
        self,
        name: str,
        *dims: str,
        lower: Numbers = 0.0,
        upper: Numbers = np.inf,
        integer: bool = False,
        where: Numbers = True,
    ) -> Terms:
        """A variable for each day, hour and ``dims``."""
        return self.variable(
            name, "day", "hour", *dims, lower=lower, upper=upper, integer=integer, where=where
        )

    def variable(
        self,
        name: str,
        *dims: str,
        lower: Numbers = 0.0,
        upper: Numbers = np.inf,
        integer: bool = False,
        where: Numbers = True,
    ) -> Terms:
        sizes = {dim: self.sizes[dim] for dim in dims}
        low, high = self._spread(lower, sizes), self._spread(upper, sizes)
        self.columns[name] = self._labels(
            sizes,
            where,
            lambda mask: self.model.add_variables(low, high, name=name, mask=mask, integer=integer),
        )
        return self[name]

    def slack(self, name: str, *dims: str) -> Terms:
        """A variable that exists only in an elastic model."""
        return self.variable(name, *dims, where=self.formulation.elastic)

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
        dims = terms.dims | set(as_array(right).dims)
        sizes = {dim: size for dim, size in self.sizes.items() if dim in dims}

        def add(mask: xr.DataArray | None) -> Any:
            data = _stacked(terms, sizes).assign(sign=sign, rhs=self._spread(right, sizes))
            constraint = linopy.Constraint(data, self.model)
            return self.model.add_constraints(constraint, name=name, mask=mask)

        self.rows[name] = self._labels(sizes, where, add)

    def minimise_costs(self) -> None:
        everything = total(list(self.costs.values()))
        self.model.add_objective(linopy.LinearExpression(_stacked(everything, {}), self.model))

    def _labels(
        self, sizes: dict[str, int], where: Numbers, add: Callable[[xr.DataArray | None], Any]
    ) -> xr.Variable:
        """Add what ``where`` selects to the model. The rest gets linopy's label for "absent"."""
        selected = as_array(where).set_dims(sizes).astype(bool)
        if not selected.values.any():
            return xr.Variable(tuple(sizes), np.full(selected.shape, -1))
        mask = None if selected.values.all() else self._spread(selected, sizes)
        return xr.Variable(tuple(sizes), add(mask).labels.values)

    def _spread(self, numbers: Numbers, sizes: dict[str, int]) -> xr.DataArray:
        return xr.DataArray(as_array(numbers).set_dims(sizes), _coords(sizes))


def _stacked(terms: Terms, sizes: dict[str, int]) -> xr.Dataset:
    weights, labels = terms.stacked(sizes)
    dims = (*sizes, TERM_DIM)
    return xr.Dataset({"coeffs": (dims, weights), "vars": (dims, labels)}, _coords(sizes))


def _coords(sizes: dict[str, int]) -> dict[str, pd.Index]:
    return {dim: pd.RangeIndex(size, name=dim) for dim, size in sizes.items()}
