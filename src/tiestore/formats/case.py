"""A case: a system and its typical days, which is all that the MILP needs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from os.path import relpath
from pathlib import Path

import xarray as xr
import yaml

from tiestore.errors import InputError
from tiestore.formats.days_table import read_days, write_days
from tiestore.formats.files import FORMAT_VERSION, check_format_version, write_text
from tiestore.formats.grid import Grid
from tiestore.formats.grid_buses import read_grids
from tiestore.schema.reading import read_yaml, validate
from tiestore.schema.system import CaseFile, System


@dataclass(frozen=True)
class Case:
    system: System
    days: xr.Dataset
    """``load_mw``, ``renewable_mw``, ``reserve_up_mw`` and ``reserve_down_mw`` by (day, hour,
    region), and ``weight`` by day."""

    @classmethod
    def load(cls, path: Path) -> Case:
        content = read_yaml(path)
        check_format_version(path, content.get("format_version", FORMAT_VERSION))
        described = validate(CaseFile, content, path)
        system = described.system().with_grid_paths(lambda file: str(path.parent.resolve() / file))
        try:
            read_grids(system)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        days = read_days(path.parent / described.days, list(system.regions))
        if problem := system.size_problem(days.sizes["day"]):
            raise InputError(f"{path}: {problem}")
        return cls(system, days)

    @cached_property
    def grids(self) -> dict[str, Grid]:
        return read_grids(self.system)

    def save(self, path: Path) -> None:
        """Write the YAML file, and the days beside it as ``<stem>-days.csv``."""
        days_path = path.with_name(f"{path.stem}-days.csv")
        write_days(days_path, self.days)
        system = self.system.with_grid_paths(lambda file: relpath(file, path.parent.resolve()))
        content = {
            "format_version": FORMAT_VERSION,
            "days": days_path.name,
            **system.model_dump(mode="json", include=set(System.model_fields)),
        }
        write_text(path, yaml.safe_dump(content, sort_keys=False, allow_unicode=True))
