"""A case's whole model as a file for another solver to read."""

import re
from collections.abc import Iterable
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from tiestore.errors import InputError
from tiestore.formats.case import Case
from tiestore.formats.files import atomic_path
from tiestore.model.linopy_model import to_linopy


def write_model(case: Case, path: Path) -> None:
    file_format = path.suffix.lower().removeprefix(".")
    if file_format not in ("lp", "mps"):
        raise InputError(f"{path}: the model is written as LP or MPS. End the name in .lp or .mps.")
    model = to_linopy(case)
    # linopy's own long names would keep the hyphens and colons of labels, which LP files forbid.
    names = _names("x", model.variables.items()) | _names("c", model.constraints.items())
    with TemporaryDirectory() as folder, atomic_path(path) as partial:
        numbered = Path(folder, f"model.{file_format}")
        model.to_file(numbered, io_api=file_format, progress=False)
        with numbered.open() as source, partial.open("w") as target:
            while lines := source.readlines(2**20):
                target.write(re.sub(r"\b[xc]\d+\b", lambda found: names[found[0]], "".join(lines)))


def _names(letter: str, arrays: Iterable[tuple[str, Any]]) -> dict[str, str]:
    """``x12`` becomes ``output(d00,3,city,coal_1)#12``."""
    names = {}
    for name, array in arrays:
        labels, start = array.labels, re.sub(r"^(?=\d)", "_", _plain(name))
        axes = [list(map(_plain, labels.get_index(dim).astype(str))) for dim in labels.dims]
        for label, cell in zip(labels.values.ravel().tolist(), product(*axes), strict=True):
            names[f"{letter}{label}"] = f"{start}({','.join(cell)})#{label}"
    return names


def _plain(text: object) -> str:
    return re.sub(r"[^A-Za-z0-9]", "_", str(text))[:40]
