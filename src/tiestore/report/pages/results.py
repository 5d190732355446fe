"""The results that a page is made from."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from tiestore.formats.case import Case
from tiestore.formats.files import read_csv
from tiestore.report.pages.parts import PageTable, Part, Picture
from tiestore.results.answer import Answer, load_answer
from tiestore.results.assessment import Risk
from tiestore.results.plan import Plan
from tiestore.schema.config import Config

_LONGEST_OPEN_TABLE = 12


@dataclass(frozen=True)
class PageSources:
    config: Config
    files: Mapping[str, list[Path]]
    """By the names of the page's inputs in report.smk. Any may be left out."""

    def __contains__(self, name: str) -> bool:
        return bool(self.files.get(name))

    def answer(self, name: str) -> Answer:
        return load_answer(self.files[name][0])

    @cached_property
    def risk(self) -> Risk | None:
        """The recommendation's, if it was assessed."""
        risk = Risk.load(self.files["adequacy"][0]) if "adequacy" in self else None
        return risk if risk and risk.is_assessed else None

    def plan(self, name: str) -> Plan:
        return Plan.load(self.files[name][0].parent)

    def case(self, name: str) -> Case:
        return Case.load(self.files[name][0])

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {file.stem: read_csv(file) for file in self.files.get("tables", [])}

    def pictures(self, captions: Mapping[str, str]) -> list[Part]:
        found = {file.stem: file for file in self.files.get("figures", []) if file.suffix == ".png"}
        return [Picture(found[name], text) for name, text in captions.items() if name in found]

    def table(
        self,
        name: str,
        caption: str = "",
        rows: pd.DataFrame | None = None,
        is_folded: bool = False,
    ) -> list[Part]:
        """``rows`` is the part of the table to show. A long one is folded."""
        if name not in self.tables:
            return []
        rows = self.tables[name] if rows is None else rows
        is_long = len(rows) > _LONGEST_OPEN_TABLE and name not in ("findings", "scenarios")
        folded_as = f"Table: {name.replace('_', ' ')}" if is_long or is_folded else ""
        return [PageTable(name, rows, caption, folded_as)] if len(rows) else []
