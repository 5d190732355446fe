"""The models of a horizon's stages as one program, in which they share the vintages."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.sparse import csr_array, vstack

from tiestore.model.terms import Terms
from tiestore.model.vintages import VINTAGES
from tiestore.solve.layout import Layout
from tiestore.solve.program import Program


class Stage(NamedTuple):
    layout: Layout
    weight: float
    columns: np.ndarray | slice
    """Where its own lie in the whole program; ``rows`` likewise."""
    rows: slice

    def coefficients(self, terms: Terms, width: int) -> np.ndarray:
        """Of its model's terms, in the whole program's columns."""
        whole = np.zeros(width)
        whole[self.columns] = self.layout.coefficients(terms)
        return whole


class StackedLayout(Layout):
    """The stages' hours follow each other, and their costs are weighted.

    ``model`` is the first stage's. What does not go by the hour is flat, stage after stage.
    """

    def __init__(self, layouts: Iterable[Layout], weights: Sequence[float]) -> None:
        self.stages: list[Stage] = []
        programs, width, height = [], 0, 0
        for layout, weight in zip(layouts, weights, strict=True):
            is_new = np.ones(layout.model.width, bool)
            is_new[layout.of(*VINTAGES)] = not self.stages
            columns = (width + is_new.cumsum() - 1).astype(np.int32)
            if self.stages:
                columns[~is_new] = self.stages[0].layout.of(*VINTAGES)
            width += int(is_new.sum())
            rows = slice(height, height := height + layout.model.height)
            programs.append(layout.program)
            self.stages.append(Stage(layout.without_matrix(), weight, columns, rows))
        first = self.stages[0].layout
        self.model, self.unit_mw = first.model, first.unit_mw
        self.columns = _joined([(it.layout.columns, it.columns) for it in self.stages])
        self.columns |= {name: first.columns[name] for name in VINTAGES}
        self.rows = _joined([(it.layout.rows, np.r_[it.rows]) for it in self.stages])
        self.row_unit = np.concatenate([each.layout.row_unit for each in self.stages])
        self.column_unit, cost, lower, upper = np.zeros((4, width))
        integer, matrices = np.zeros(width, bool), []
        for (layout, weight, at, _), own in zip(self.stages, programs, strict=True):
            assert isinstance(at, np.ndarray)
            cost[at] += weight * own.cost
            self.column_unit[at], integer[at] = layout.column_unit, own.integer
            lower[at], upper[at] = own.lower, own.upper
            entries = own.matrix.data, at[own.matrix.indices], own.matrix.indptr
            matrices.append(csr_array(entries, (own.matrix.shape[0], width)))
        self.program = Program(
            cost,
            lower,
            upper,
            integer,
            vstack(matrices, format="csr"),
            np.concatenate([each.row_lower for each in programs]),
            np.concatenate([each.row_upper for each in programs]),
        )

    def column_positions(self, dim: str) -> np.ndarray:
        along = np.full(len(self.column_unit), -1, np.int32)
        for number, stage in enumerate(self.stages):
            along[stage.columns] = self._after(number, dim, stage.layout.column_positions(dim))
        return along

    def row_positions(self, dim: str) -> np.ndarray:
        along = (stage.layout.row_positions(dim) for stage in self.stages)
        return np.concatenate([self._after(number, dim, own) for number, own in enumerate(along)])

    def _after(self, stages: int, dim: str, own: np.ndarray) -> np.ndarray:
        return np.where(own >= 0, own + stages * self.model.sizes[dim], -1)


def stages_of(layout: Layout) -> list[Stage]:
    """With no horizon, the whole is the only one."""
    if isinstance(layout, StackedLayout):
        return layout.stages
    return [Stage(layout, 1.0, slice(None), slice(0, None))]


def _joined(
    stages: list[tuple[Mapping[str, xr.Variable], np.ndarray | slice]],
) -> dict[str, xr.Variable]:
    """Each stage has its named positions, and where each of those lies in the whole."""
    found: dict[str, list[xr.Variable]] = {}
    for named, places in stages:
        padded = np.append(places, -1).astype(np.int32)  # type: ignore[arg-type]
        for name, own in named.items():
            found.setdefault(name, []).append(own.copy(data=padded[own.values]))
    return {
        name: xr.Variable.concat(parts, "hour")
        if "hour" in parts[0].dims and all(each.sizes == parts[0].sizes for each in parts)
        else xr.Variable("flat", np.concatenate([each.values.ravel() for each in parts]))
        for name, parts in found.items()
    }
