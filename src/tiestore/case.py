"""A case: a system and its typical days, which is all that the MILP needs."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import xarray as xr
import yaml

from tiestore.files import FORMAT_VERSION, check_format_version, write_text
from tiestore.history.days_table import read_days, write_days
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
        system = System(**{key: getattr(described, key) for key in System.model_fields})
        return cls(system, read_days(path.parent / described.days, list(system.regions)))

    def save(self, path: Path) -> None:
        """Write the YAML file, and the days beside it as ``<stem>-days.csv``."""
        days_path = path.with_name(f"{path.stem}-days.csv")
        write_days(days_path, self.days)
        content = {
            "format_version": FORMAT_VERSION,
            "days": days_path.name,
            **self.system.model_dump(mode="json", include=set(System.model_fields)),
        }
        write_text(path, yaml.safe_dump(content, sort_keys=False, allow_unicode=True))
