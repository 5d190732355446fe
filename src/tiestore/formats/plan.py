"""A plan: storage sizes, their schedule on each typical day, and how near optimal they are."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tiestore.errors import InputError
from tiestore.formats.files import NAME_COLUMNS, read_csv, read_json, write_csv, write_json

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
    table = read_csv(path)
    for column in KEY_COLUMNS[name] + VALUE_COLUMNS[name]:
        if column not in table:
            raise InputError(
                f"{path}: the first line has no column '{column}'. A plan's tables are UTF-8 with "
                "commas between cells; save it that way, or solve the case again."
            )
        if column not in NAME_COLUMNS:
            numbers = pd.to_numeric(table[column], errors="coerce")
            bad = np.flatnonzero(~np.isfinite(numbers.to_numpy(float)))
            if len(bad):
                raise InputError(
                    f"{path}, line {bad[0] + 2}: {column} is '{table[column].iloc[bad[0]]}'. "
                    "It must be a number."
                )
            table[column] = numbers
    return table
