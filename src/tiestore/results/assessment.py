"""How often, and how badly, given sizes run short when things fail. Figures are a year's."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

import pandas as pd
from pydantic import Field, model_validator

from tiestore.formats.files import read_csv, read_json, write_csv, write_json
from tiestore.results.record import Record
from tiestore.results.shown import Shown

INDICES = ("lole_days", "lolh", "eue_mwh")
TABLES = ("months", "hours_of_day", "months_by_hour", "weather_years", "events", "years")


class Estimate(NamedTuple):
    value: float | None = None
    standard_error: float | None = None
    upper: float | None = None
    """A 95% limit, given only if no loss was seen."""


class _Sampled(Record):
    """Each estimate is stored as ``NAME``, ``NAME_se`` and ``NAME_upper``."""

    @model_validator(mode="before")
    @classmethod
    def _gather_estimates(cls, given: Any) -> Any:
        names = (name for name, each in cls.model_fields.items() if each.annotation is Estimate)
        if not isinstance(given, dict):
            return given
        ends = ("", "_se", "_upper")
        return given | {name: [given.get(name + end) for end in ends] for name in names}


class LossIndices(_Sampled):
    lole_days: Estimate
    lolh: Estimate
    eue_mwh: Estimate
    eue_share: Estimate

    def columns(self, *names: str) -> dict[str, float | None]:
        """Of a table's row, named as they are stored."""
        return {
            name + end: figure
            for name in names or LossIndices.model_fields
            for end, figure in zip(("", "_se", "_upper"), getattr(self, name), strict=True)
        }


class LossEvents(_Sampled):
    per_year: Estimate
    mean_length_h: Estimate
    mean_depth_mw: Estimate
    mean_energy_mwh: Estimate


class PoleOut(_Sampled):
    share_of_time: float = 0.0
    share_of_eue: Estimate
    share_of_lolh: Estimate


class Credit(_Sampled):
    mw: Estimate
    """Equivalent firm capacity."""
    of_mw: float
    note: str = ""
    source: str = Field("", alias="from")
    target: str = Field("", alias="to")
    """Of a link, these two give the way that it is credited for."""
    reverse: Credit | None = None
    """The way back, if a link earns a credit at both ends."""

    @property
    def ways(self) -> list[Credit]:
        return [self, self.reverse] if self.reverse else [self]


class Credits(Record):
    storage: dict[str, Credit] = {}
    """By region."""
    links: dict[str, Credit] = {}
    built: dict[str, dict[str, Credit]] = {}
    """Of just what is built, with all that exists in place: by kind, and then region or link."""


class Judgement(Record):
    limit: float
    verdict: Literal["met", "missed", "undecided"]


class Risk(LossIndices):
    """The content of ``adequacy.json``. Its own indices are of all regions."""

    status: Literal["assessed", "no_plan"]
    samples: int | None = None
    regions: dict[str, LossIndices] = {}
    events: LossEvents | None = None
    worst_years: LossIndices | None = None
    pole_out: PoleOut | None = None
    capacity_credit: Credits | None = None
    standard: dict[str, Judgement] = {}
    """By the key of ``reliability``."""
    notes: list[str] = []

    @classmethod
    def load(cls, file: Path) -> Risk:
        return cls.read(read_json(file), str(file))

    @property
    def is_assessed(self) -> bool:
        return self.status == "assessed"


@dataclass(repr=False)
class Assessment(Shown):
    summary: dict[str, Any]
    """The content of ``adequacy.json``."""
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """By the name of the CSV file."""

    @classmethod
    def of_no_plan(cls) -> Assessment:
        return cls({"status": "no_plan"}, dict.fromkeys(TABLES, pd.DataFrame(columns=["note"])))

    @property
    def risk(self) -> Risk:
        return Risk.read(self.summary, "adequacy.json")

    def save(self, folder: str | Path) -> None:
        folder = Path(folder)
        summary_path = folder / "adequacy.json"
        if summary_path.is_file():
            summary_path.unlink()
        for name, table in self.tables.items():
            write_csv(folder / f"{name}.csv", table)
        write_json(summary_path, self.summary)

    @classmethod
    def load(cls, folder: Path) -> Assessment:
        assessment = cls(read_json(folder / "adequacy.json"))
        if not assessment.risk.is_assessed:
            return cls.of_no_plan()
        return cls(assessment.summary, {name: read_csv(folder / f"{name}.csv") for name in TABLES})
