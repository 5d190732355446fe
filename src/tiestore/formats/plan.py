"""A plan: storage sizes, their schedule on each typical day, and how near optimal they are."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from tiestore.formats.files import NAME_COLUMNS, read_json, write_csv, write_json
from tiestore.formats.saved_table import read_saved_table

KEY_COLUMNS = {
    "units": ["day", "hour", "region", "unit"],
    "regions": ["day", "hour", "region"],
    "links": ["day", "hour", "link"],
}
VALUE_COLUMNS = {
    "units": ["online", "output_mw", "reserve_up_mw", "reserve_down_mw"],
    "regions": [
        "charge_mw",
        "discharge_mw",
        "energy_mwh",
        "storage_reserve_up_mw",
        "storage_reserve_down_mw",
        "curtailed_mw",
    ],
    "links": ["flow_mw", "shared_up_mw", "shared_down_mw"],
}
SOLVED = ("optimal", "feasible")


def empty_table(name: str) -> pd.DataFrame:
    return pd.DataFrame(columns=KEY_COLUMNS[name] + VALUE_COLUMNS[name])


@dataclass
class Plan:
    summary: dict[str, Any]
    """The content of ``summary.json``."""
    units: pd.DataFrame = field(default_factory=lambda: empty_table("units"))
    regions: pd.DataFrame = field(default_factory=lambda: empty_table("regions"))
    links: pd.DataFrame = field(default_factory=lambda: empty_table("links"))

    @property
    def status(self) -> str:
        """``optimal`` (within the gap), ``feasible``, ``infeasible`` or ``no_solution``."""
        return str(self.summary.get("status"))

    @property
    def solved(self) -> bool:
        return self.status in SOLVED

    @property
    def modules(self) -> dict[str, int]:
        return {region: size["modules"] for region, size in self.summary["storage"].items()}

    def save(self, folder: Path) -> None:
        # A folder counts as a plan once it has a summary, so the old one goes first and the new
        # one comes last.
        summary_path = folder / "summary.json"
        if summary_path.is_file():
            summary_path.unlink()
        for name in KEY_COLUMNS:
            write_csv(folder / f"{name}.csv", getattr(self, name))
        write_json(summary_path, self.summary)

    @classmethod
    def load(cls, folder: Path) -> Plan:
        plan = cls(read_json(folder / "summary.json"))
        if plan.solved:
            for name in KEY_COLUMNS:
                setattr(plan, name, _read_table(folder / f"{name}.csv", name))
        return plan


def _read_table(path: Path, name: str) -> pd.DataFrame:
    return read_saved_table(path, KEY_COLUMNS[name] + VALUE_COLUMNS[name], NAME_COLUMNS)
