"""A case's whole MILP as a linopy model, and as a file for another solver to read."""

from pathlib import Path

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from linopy.constants import TERM_DIM

from tiestore.errors import InputError
from tiestore.formats.case import Case
from tiestore.formats.files import atomic_path
from tiestore.model.build import build_model
from tiestore.model.builder import Formulation
from tiestore.solve.layout import Layout


def write_model(case: Case, path: Path) -> None:
    file_format = path.suffix.lower().removeprefix(".")
    if file_format not in ("lp", "mps"):
        raise InputError(f"{path}: the model is written as LP or MPS. End the name in .lp or .mps.")
    if case.is_history:
        raise InputError("--write-model writes the MILP of typical days, and this case has hours.")
    model = linopy_model(case)
    with atomic_path(path) as partial:
        partial.touch()
        model.to_file(partial, io_api=file_format, explicit_coordinate_names=True, progress=False)


def linopy_model(case: Case) -> linopy.Model:
    """The exact unit-by-unit model with every line limit, in MW; its optimum is the case's."""
    built = build_model(case, Formulation(plain=case.system.solver.formulation == "plain"))
    is_integer = {name: block.integer for name, block in built.column_blocks.items()}
    signs = {name: block.sign for name, block in built.row_blocks.items()}
    program, model = Layout(built, unit_mw=1.0).program, linopy.Model()
    labels = np.empty(len(program.cost), int)
    for name, columns in built.columns.items():
        if (present := columns.values >= 0).any():
            lower, upper = (
                _spread(columns, end[columns.values]) for end in (program.lower, program.upper)
            )
            added = model.add_variables(
                lower, upper, name=name, mask=_spread(columns, present), integer=is_integer[name]
            )
            labels[columns.values[present]] = added.labels.values[present]

    matrix, lengths = program.matrix, np.diff(program.matrix.indptr)
    for name, sign in signs.items():
        rows = built.rows[name]
        present = rows.values >= 0
        filled = (
            np.arange(max(1, lengths[rows.values[present]].max()))
            < (lengths[rows.values] * present)[..., None]
        )
        entries = np.where(
            filled, matrix.indptr[rows.values][..., None] + np.arange(filled.shape[-1]), 0
        )
        dims = (*rows.dims, TERM_DIM)
        right = (program.row_upper if sign == "<=" else program.row_lower)[rows.values] * present
        terms = {
            "coeffs": (dims, matrix.data[entries] * filled),
            "vars": (dims, np.where(filled, labels[matrix.indices[entries]], -1)),
        }
        data = xr.Dataset(terms).assign(sign=sign, rhs=_spread(rows, np.nan_to_num(right)))
        model.add_constraints(
            linopy.Constraint(data, model), name=name, mask=_spread(rows, present)
        )
    objective = xr.Dataset({"coeffs": (TERM_DIM, program.cost), "vars": (TERM_DIM, labels)})
    model.add_objective(linopy.LinearExpression(objective, model))
    return model


def _spread(like: xr.Variable, values: np.ndarray) -> xr.DataArray:
    return xr.DataArray(values, [pd.RangeIndex(size, name=dim) for dim, size in like.sizes.items()])
