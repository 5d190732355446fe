"""Sums of variables with named dimensions, from which constraints are written.

Every array in a model shares one set of coordinates, so terms are only listed, and turned into
sparse entries once. Aligning coordinates at every ``+`` would cost more than solving a small case.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import xarray as xr

TERM_DIM = "_term"
Numbers = xr.Variable | float


def as_array(numbers: Numbers) -> xr.Variable:
    return numbers if isinstance(numbers, xr.Variable) else xr.Variable((), numbers)


@dataclass(frozen=True)
class Terms:
    """Σ coefficient·variable, as pairs of coefficients and columns; a column of −1 is absent.

    Write the numbers on the right (``online * max_mw``): xarray does not know this class.
    """

    pairs: tuple[tuple[xr.Variable, xr.Variable], ...] = ()
    lags: frozenset[int] = frozenset({0})
    """How many hours back the terms look."""

    def __add__(self, other: Terms) -> Terms:
        return total([self, other])

    def __sub__(self, other: Terms) -> Terms:
        return self + other * -1

    def __mul__(self, factor: Numbers) -> Terms:
        return Terms(tuple((weights * factor, labels) for weights, labels in self.pairs), self.lags)

    def earlier(self, hours: int = 1) -> Terms:
        """The value ``hours`` before, wrapping round the day; negative looks ahead."""

        def roll(array: xr.Variable) -> xr.Variable:
            if "hour" not in array.dims:
                return array
            return xr.Variable(array.dims, np.roll(array.values, hours, array.get_axis_num("hour")))

        pairs = tuple((roll(weights), roll(labels)) for weights, labels in self.pairs)
        return Terms(pairs, frozenset(lag + hours for lag in self.lags))

    def sum(self, *dims: str) -> Terms:
        pairs = []
        for weights, labels in self.pairs:
            sizes = {**weights.sizes, **labels.sizes}
            kept = {str(dim): size for dim, size in sizes.items() if dim not in (*dims, TERM_DIM)}
            stacked = _stack(weights, labels, kept)
            pairs.append(tuple(xr.Variable((*kept, TERM_DIM), part) for part in stacked))
        return Terms(tuple(pairs), self.lags)  # type: ignore[arg-type]

    @property
    def dims(self) -> set[str]:
        return {str(dim) for pair in self.pairs for array in pair for dim in array.dims} - {
            TERM_DIM
        }

    def entries(self, sizes: dict[str, int]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Rows, columns and coefficients, with a row for each place in ``sizes``."""
        found = [(np.empty(0, int), np.empty(0, int), np.empty(0))]
        for pair in self.pairs:
            weights, labels = (part.ravel() for part in _stack(*pair, sizes))
            at = np.flatnonzero((weights != 0) & (labels >= 0))
            width = max(1, len(labels) // max(1, int(np.prod(list(sizes.values())))))
            found.append((at // width, labels[at], weights[at].astype(float)))
        rows, columns, coefficients = map(np.concatenate, zip(*found, strict=True))
        return rows, columns, coefficients


def total(parts: list[Terms]) -> Terms:
    pairs = tuple(pair for part in parts for pair in part.pairs)
    return Terms(pairs, frozenset({0}).union(*(part.lags for part in parts)))


def _stack(
    weights: xr.Variable, labels: xr.Variable, kept: dict[str, int]
) -> tuple[np.ndarray, np.ndarray]:
    """Broadcast both over ``kept``, and flatten their other dimensions into one last axis."""
    summed = {
        dim: size for dim, size in {**weights.sizes, **labels.sizes}.items() if dim not in kept
    }
    shape = (*kept.values(), int(np.prod(list(summed.values()))))
    sizes = dict([*kept.items(), *summed.items()])
    return weights.set_dims(sizes).values.reshape(shape), labels.set_dims(sizes).values.reshape(
        shape
    )
