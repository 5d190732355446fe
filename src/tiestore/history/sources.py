"""Find the files that a history names. Snakemake calls this early, so it stays free of pandas."""

import glob
import re
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Literal, NamedTuple

from tiestore.errors import InputError, suggest
from tiestore.schema.history import History, Reading, Series

PACKAGE_PREFIX = "package:"


class Key(NamedTuple):
    """Which series of the history this is."""

    region: str
    name: str
    role: Literal["power", "forecast", "covariate", "named"] = "power"

    @property
    def label(self) -> str:
        """Its name in the data-quality table."""
        labels = {"forecast": f"{self.name}.forecast", "named": f"series.{self.name}"}
        return labels.get(self.role, self.name)

    @property
    def path(self) -> str:
        """Its place in the config."""
        group = "covariates." if self.role == "covariate" else ""
        return f"history.regions.{self.region}.{group}{self.label}"


def source_files(settings: History, base: Path) -> list[Path]:
    """Every file that building the history will read."""
    paths = (
        path
        for key, series in all_series(settings).items()
        for place, (_, term) in signed_terms(key, series).items()
        for path, _ in series_files(settings, term, base, place)
    )
    return list(dict.fromkeys(paths))


def signed_terms(key: Key, series: Series) -> dict[str, tuple[int, Series]]:
    """By place in the config: the series' own columns, then those of ``plus`` and ``minus``."""
    return {key.path: (1, series)} | {f"{key.path}.{at}": it for at, it in series.terms.items()}


def all_series(settings: History) -> dict[Key, Series]:
    """Each series' settings, with the regions sorted by name and a forecast after its series."""
    found: dict[Key, Series] = {}
    for region, described in sorted(settings.regions.items()):
        for name, power in described.powers.items():
            found[Key(region, name)] = power
            if forecast := power.forecast_series:
                found[Key(region, name, "forecast")] = forecast
        found |= {Key(region, name, "covariate"): s for name, s in described.covariates.items()}
        found |= {Key(region, name, "named"): s for name, s in described.series.items()}
    return found


def series_files(
    settings: History, series: Series, base: Path, key: str
) -> list[tuple[Path, Reading]]:
    """Each file of a series, with its overrides."""
    found: dict[Path, Reading] = {}
    for entry in series.file:
        if named := settings.files.get(entry):
            for pattern in named.path:
                paths = _expand(pattern, base, f"history.files.{entry}.path", [])
                found |= dict.fromkeys(paths, named)
        else:
            paths = _expand(entry, base, f"{key}.file", list(settings.files))
            found |= dict.fromkeys(paths, Reading())
    return list(found.items())


def _expand(pattern: str, base: Path, key: str, names: list[str]) -> list[Path]:
    if pattern.startswith(PACKAGE_PREFIX):
        package, _, pattern = pattern.removeprefix(PACKAGE_PREFIX).partition("/")
        base = _package_folder(package, key)
    try:
        for spelling in (pattern, pattern.replace("\\", "/")):
            relative = Path(spelling).expanduser()
            path = base / relative
            if path.is_file():
                return [path]
            # Path.glob takes no absolute pattern.
            matches = glob.glob(str(relative), root_dir=base, recursive=True)  # noqa: PTH207
            files = [base / match for match in sorted(matches) if (base / match).is_file()]
            # Excel keeps a lock file beside each open workbook.
            if files := [file for file in files if not file.name.startswith("~$")]:
                return files
        if path.is_dir():
            raise InputError(f"{key}: {path} is a folder. Name its files, as in {pattern}/*.csv.")
        if not re.search(r"[./]", pattern) and names:
            raise InputError(
                f"{key}: '{pattern}' is not in history.files. {suggest(pattern, names)}"
            )
        neighbours = [file.name for file in path.parent.glob("*") if file.is_file()]
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(f"{key}: cannot look for '{pattern}' ({error}). Check it.") from None
    hint = suggest(path.name, neighbours)
    fix = hint if hint.startswith("Did") else "Put the file there, or correct the path."
    raise InputError(f"{key}: there is no file {path}. {fix}")


def _package_folder(package: str, key: str) -> Path:
    """Walks the folders itself, because importing a subpackage would run its parents' code."""
    top, *inner = package.split(".")
    spec = find_spec(top) if top.isidentifier() and top != "__main__" else None
    for location in (spec and spec.submodule_search_locations) or []:
        if (folder := Path(location, *inner)).is_dir():
            return folder
    raise InputError(
        f"{key}: the Python package '{package}' is not installed for {sys.executable}. "
        "Install it, or give a path."
    )
