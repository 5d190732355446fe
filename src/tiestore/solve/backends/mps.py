"""A program as a free MPS file with every digit kept, in a folder that removes itself."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from tiestore.errors import TiestoreError
from tiestore.solve.program import Program


@contextmanager
def mps_file(program: Program) -> Iterator[Path]:
    """Column ``j`` is named ``xj``."""
    with TemporaryDirectory(prefix="tiestore-") as folder:
        path = Path(folder, "model.mps")
        try:
            path.write_text("\n".join(_lines(program)), encoding="ascii")
        except OSError as error:
            raise TiestoreError(
                f"{path}: cannot write ({error.strerror}). Free some space, or set TMPDIR."
            ) from None
        yield path


def _lines(program: Program) -> Iterator[str]:
    lower, upper = program.row_lower, program.row_upper
    senses = np.where(lower == upper, "E", np.where(np.isfinite(lower), "G", "L"))
    yield "NAME tiestore FREE\nROWS\n N cost"
    yield from (f" {sense} r{row}" for row, sense in enumerate(senses))
    yield "COLUMNS"
    matrix = program.matrix.tocsc()
    starts, rows, weights = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    for column, cost in enumerate(program.cost.tolist()):
        if program.integer[column]:
            yield " M 'MARKER' 'INTORG'"
        yield f" x{column} cost {cost}"
        for entry in range(starts[column], starts[column + 1]):
            yield f" x{column} r{rows[entry]} {weights[entry]}"
        if program.integer[column]:
            yield " M 'MARKER' 'INTEND'"
    yield "RHS"
    sides = np.where(senses == "L", upper, lower)
    yield from (f" rhs r{row} {side}" for row, side in enumerate(sides.tolist()))
    yield "RANGES"
    for ranged in np.flatnonzero((senses == "G") & np.isfinite(upper)):
        yield f" range r{ranged} {upper[ranged] - lower[ranged]}"
    yield "BOUNDS"
    for column, (least, most) in enumerate(zip(program.lower, program.upper, strict=True)):
        yield f" LO bound x{column} {least}" if least > -np.inf else f" MI bound x{column}"
        yield f" UP bound x{column} {most}" if most < np.inf else f" PL bound x{column}"
    yield "ENDATA\n"
