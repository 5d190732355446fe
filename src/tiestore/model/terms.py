"""Gather the terms of a constraint, to hand them to linopy in one step.

linopy aligns coordinates at every ``+``, which costs more than solving a small case. Every array
in a model shares one set of coordinates, so here terms are only listed, and stacked once.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import xarray as xr
from linopy.constants import TERM_DIM

Numbers = xr.Variable | float


def as_array(numbers: Numbers) -> xr.Variable:
    return numbers if isinstance(numbers, xr.Variable) else xr.Variable((), numbers)


@dataclass(frozen=True)
class Terms:
    """Σ coefficient·variable, as pairs of coefficients and linopy labels with named dimensions.

    Write the numbers on the right (``online * max_mw``): xarray does not know this class.
    """

    pairs: tuple[tuple[xr.Variable, xr.Variable], ...] = ()

    def __add__(self, other: Terms) -> Terms:
        return Terms(self.pairs + other.pairs)

    def __sub__(self, other: Terms) -> Terms:
        return self + other * -1

    def __mul__(self, factor: Numbers) -> Terms:
        return Terms(tuple((weights * factor, labels) for weights, labels in self.pairs))

    def earlier(self, hours: int = 1) -> Terms:
        """The value ``hours`` before, wrapping round the day; negative looks ahead."""

        def roll(array: xr.Variable) -> xr.Variable:
            if "hour" not in array.dims:
                return array
            return xr.Variable(array.dims, np.roll(array.values, hours, array.get_axis_num("hour")))

        return Terms(tuple((roll(weights), roll(labels)) for weights, labels in self.pairs))

    def sum(self, *dims: str) -> Terms:
        pairs = []
        for weights, labels in self.pairs:
            sizes = {**weights.sizes, **labels.sizes}
            kept = {str(dim): size for dim, size in sizes.items() if dim not in (*dims, TERM_DIM)}
            stacked = _stack(weights, labels, kept)
            pairs.append(tuple(xr.Variable((*kept, TERM_DIM), part) for part in stacked))
        return Terms(tuple(pairs))  # type: ignore[arg-type]

    @property
    def dims(self) -> set[str]:
        return {str(dim) for pair in self.pairs for array in pair for dim in array.dims} - {
            TERM_DIM
        }

    def stacked(self, sizes: dict[str, int]) -> tuple[np.ndarray, np.ndarray]:
        """Coefficients and labels, shaped as ``sizes`` with one last axis for the terms."""
        parts = [_stack(weights, labels, sizes) for weights, labels in self.pairs]
        weights, labels = (np.concatenate(part, axis=-1) for part in zip(*parts, strict=True))
        return weights.astype(float), np.where(weights == 0, -1, labels)


def total(parts: list[Terms]) -> Terms:
    return Terms(tuple(pair for part in parts for pair in part.pairs))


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
