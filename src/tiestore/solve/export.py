"""Write a case's whole MILP for another solver to read."""

from pathlib import Path

from tiestore.errors import InputError
from tiestore.formats.case import Case
from tiestore.formats.files import atomic_path
from tiestore.model.build import build_model
from tiestore.model.builder import Formulation


def write_model(case: Case, path: Path) -> None:
    """The exact unit-by-unit model with every line limit; its optimum is the case's."""
    file_format = path.suffix.lower().removeprefix(".")
    if file_format not in ("lp", "mps"):
        raise InputError(f"{path}: the model is written as LP or MPS. End the name in .lp or .mps.")
    formulation = Formulation(plain=case.system.solver.formulation == "plain")
    model = build_model(case, formulation).model
    with atomic_path(path) as partial:
        partial.touch()
        model.to_file(partial, io_api=file_format, explicit_coordinate_names=True, progress=False)
