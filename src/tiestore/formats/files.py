"""Write results so that a half-written file is never taken for a finished one."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tiestore.errors import InputError, TiestoreError

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

FORMAT_VERSION = 1
NAME_COLUMNS = (
    *("day", "time", "region", "unit", "link", "technology", "supply"),
    *("season", "series", "plan", "scenario_name", "note", "warnings"),
)
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_lease: Path | None = None


def write_only_under(lease: Path) -> None:
    """From now on this process finishes no file unless ``lease`` exists."""
    global _lease
    _lease = lease


def partial_prefix(lease: Path | None) -> str:
    """The jobs of two runs never write into one file."""
    return f".partial-{lease.name}-" if lease else ".partial-"


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a hidden path beside ``path``, and rename it to ``path`` once it is complete."""
    partial = path.with_name(partial_prefix(_lease) + path.name)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield partial
            with partial.open("rb+") as written:
                os.fsync(written.fileno())
            if _lease and not _lease.exists():
                raise TiestoreError(f"{path} is not written, since its run is over. Run again.")
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise TiestoreError(
            f"{path}: cannot write ({error.strerror or error}). Free some disk space or choose "
            "a writable folder, then run again; finished results are kept."
        ) from None


def check_writable(folder: Path) -> None:
    """Refuse a folder that cannot take results before the work is done, not after."""
    existing = next(each for each in (folder, *folder.absolute().parents) if each.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"{folder}: {existing} is not a writable folder. Choose another.")


def write_text(path: Path, text: str) -> None:
    with atomic_path(path) as partial:
        partial.write_text(text, encoding="utf-8")


def write_json(path: Path, content: dict[str, Any]) -> None:
    stamped = {"format_version": FORMAT_VERSION, **content}
    write_text(path, json.dumps(stamped, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise _unreadable(path, error) from None
    if not isinstance(content, dict):
        raise _unreadable(path, ValueError("it holds no JSON object"))
    check_format_version(path, content.get("format_version"))
    return content


def write_csv(path: Path, table: pd.DataFrame) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    guarded = table.copy()
    for column in table.select_dtypes(["object", "str"]):
        changed = {
            cell: _guard(cell) for cell in table[column].unique() if _guard(cell) is not cell
        }
        guarded[column] = table[column].replace(changed) if changed else table[column]
    write_text(path, guarded.to_csv(index=False, lineterminator="\n"))


def _guard(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unguard(cell: Any) -> Any:
    """Undo ``write_csv``'s apostrophe."""
    guarded = isinstance(cell, str) and cell.startswith("'") and _FORMULA.match(cell)
    return cell[1:] if guarded else cell


def read_csv(path: Path) -> pd.DataFrame:
    """Read what ``write_csv`` wrote. Names stay text, even as "01" or "NA"."""
    import pandas as pd

    try:
        table = pd.read_csv(
            path, dtype=dict.fromkeys(NAME_COLUMNS, str), keep_default_na=False, na_values=""
        )
    except (OSError, ValueError) as error:
        raise _unreadable(path, error) from None
    for column in table.select_dtypes(["object", "str"]):
        table[column] = table[column].fillna("").map(unguard).astype(str)
    return table


def write_dataset(path: Path, dataset: xr.Dataset) -> None:
    """Store as NetCDF 3, which needs no library beyond scipy and holds no code."""
    stamped = dataset.assign_attrs(format_version=FORMAT_VERSION)
    for variable in stamped.variables.values():
        # The width of the names in the file that this was read from; a selection has its own.
        variable.encoding.pop("char_dim_name", None)
    # Through memory, because scipy's writer retries a failed write as it is collected, noisily.
    content = stamped.to_netcdf(engine="scipy")
    with atomic_path(path) as partial:
        partial.write_bytes(content)


def read_dataset(path: Path) -> xr.Dataset:
    import xarray as xr

    try:
        dataset = xr.load_dataset(path, engine="scipy")
    except (OSError, TypeError, ValueError) as error:
        raise _unreadable(path, error) from None
    check_format_version(path, dataset.attrs.pop("format_version", None))
    return dataset


def check_format_version(path: Path, version: object) -> None:
    if str(version) not in {str(known) for known in range(1, FORMAT_VERSION + 1)}:
        raise InputError(
            f"{path}: format_version is {version}, and this Tiestore reads up to "
            f"{FORMAT_VERSION}. Upgrade Tiestore, or build the file again."
        )


def _unreadable(path: Path, error: Exception) -> InputError:
    cause = getattr(error, "strerror", None) or error
    return InputError(f"{path}: cannot be read ({cause}). Check the path, or build it again.")
