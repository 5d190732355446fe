"""What a figure is drawn from: a job's files, or the same things in memory."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from tiestore.formats.files import read_csv, read_dataset

# Most figures need only a table, and should not wait for the other imports.
if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from tiestore.formats.case import Case
    from tiestore.results.assessment import Assessment
    from tiestore.results.plan import Plan

Source = TypeVar("Source")


@dataclass(frozen=True)
class Sources:
    given: Mapping[str, Any]
    """By name: a list of files, or what they hold."""
    currency: str

    def get(self, name: str, read: Callable[[list[Path]], Source]) -> Source:
        given = self.given[name]
        return read(given) if isinstance(given, list) else given

    def table(self, name: str = "table") -> pd.DataFrame:
        return self.get(name, lambda files: read_csv(files[0]))

    def dataset(self, name: str) -> xr.Dataset:
        return self.get(name, lambda files: read_dataset(files[0]))

    def case(self) -> Case:
        from tiestore.formats.case import Case

        return self.get("case", lambda files: Case.load(files[0]))

    def plan(self, name: str = "plan") -> Plan:
        from tiestore.results.plan import Plan

        return self.get(name, lambda files: Plan.load(files[0].parent))

    def assessments(self) -> dict[str, Assessment]:
        """By label."""
        from tiestore.studies.adequacy import load_assessments

        return self.get("summaries", load_assessments)

    @property
    def cost_label(self) -> str:
        return f"Cost (million {self.currency}/yr)"
