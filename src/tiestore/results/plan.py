"""A plan: sizes, their schedule in each hour, and how near optimal they are.

Three kinds share one layout. ``days`` is the paper's plan on typical days; ``bound`` is a sizing's
dispatch with foresight, by kind of unit; ``replay`` is what the operator did, unit by unit.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from tiestore.errors import InputError
from tiestore.formats.case import Case
from tiestore.formats.files import NAME_COLUMNS, read_json, write_csv, write_json
from tiestore.formats.saved_table import read_saved_table
from tiestore.results.answer import (
    Answer,
    Optimised,
    Replayed,
    read_answer,
)
from tiestore.results.evaluation import (
    Evaluation,
    Operation,
)
from tiestore.results.project import Project
from tiestore.results.proof import SOLVED, Proof
from tiestore.results.shown import Shown
from tiestore.results.sizes import Sizes

ITEM_COLUMNS = {
    "units": ["region", "unit"],
    "regions": ["region"],
    "links": ["link"],
    "storage": ["region", "technology"],
    "supplies": ["region", "supply"],
    "prices": ["region"],
}
STORAGE_COLUMNS = ["charge_mw", "discharge_mw", "energy_mwh"]
STORAGE_RESERVES = ["storage_reserve_up_mw", "storage_reserve_down_mw"]
_RESERVES = ["reserve_up_mw", "reserve_down_mw"]
_HISTORY = {
    "units": ["online", "output_mw"],
    "regions": [*STORAGE_COLUMNS, "curtailed_mw", "lost_mw"],
    "links": ["flow_mw"],
    "storage": STORAGE_COLUMNS,
    "supplies": ["output_mw"],
    "prices": ["price_per_mwh"],
}
VALUE_COLUMNS = {
    "days": {
        "units": ["online", "output_mw", *_RESERVES],
        "regions": [*STORAGE_COLUMNS, *STORAGE_RESERVES, "curtailed_mw"],
        "links": ["flow_mw", "shared_up_mw", "shared_down_mw"],
        "storage": [*STORAGE_COLUMNS, *STORAGE_RESERVES],
        "supplies": ["output_mw", *_RESERVES],
        "prices": ["price_per_mwh"],
    },
    "bound": _HISTORY | {"units": ["online", "starts", "output_mw"]},
    "replay": _HISTORY | {"regions": [*_HISTORY["regions"], "unsent_mw", "spilled_mw"]},
}
CURTAILMENT_RESERVE = "curtailment_reserve_down_mw"
"""A further column of ``regions``, only where curtailment counts as reserve."""
STAGE = "stage"
"""The first column of every table, only with a horizon: the stage's first year."""
_ALWAYS_THERE = ("units", "regions", "links")


def table_columns(kind: str, name: str) -> list[str]:
    when = ["day", "hour"] if kind == "days" else ["time"]
    return [*when, *ITEM_COLUMNS[name], *VALUE_COLUMNS[kind][name]]


@dataclass(repr=False)
class Plan(Shown):
    summary: dict[str, Any]
    """The content of ``summary.json``. The library reads it only as ``answer``."""
    units: pd.DataFrame = field(default_factory=pd.DataFrame)
    regions: pd.DataFrame = field(default_factory=pd.DataFrame)
    links: pd.DataFrame = field(default_factory=pd.DataFrame)
    storage: pd.DataFrame = field(default_factory=pd.DataFrame)
    """By technology, for the regions that have several. ``regions`` has their sums."""
    supplies: pd.DataFrame = field(default_factory=pd.DataFrame)
    prices: pd.DataFrame = field(default_factory=pd.DataFrame)
    case: Case | None = field(default=None, compare=False)
    """What it was made for. It is not stored."""

    def __post_init__(self) -> None:
        for name in ITEM_COLUMNS:
            if getattr(self, name).columns.empty:
                setattr(self, name, pd.DataFrame(columns=table_columns(self.kind, name)))

    def with_answer(self, answer: Answer) -> Plan:
        return replace(self, summary=answer.stored())

    @property
    def answer(self) -> Answer:
        return read_answer(self.summary)

    @property
    def optimised(self) -> Optimised:
        """The answer of a plan that is no replay."""
        return Optimised.read(self.summary)

    @property
    def sizes(self) -> Sizes:
        sizes = self.answer.sizes
        return sizes.for_system(self.case.system) if self.case and self.solved else sizes

    @property
    def cost(self) -> float | None:
        """A year's, with all that was counted."""
        return self.answer.cost

    @property
    def evaluation(self) -> Evaluation:
        return self.answer.evaluation

    @property
    def proof(self) -> Proof | None:
        """None for a replay, which proves nothing."""
        return answer.proof if isinstance(answer := self.answer, Optimised) else None

    @property
    def operation(self) -> Operation | None:
        """None unless it is a replay."""
        return answer.operation if isinstance(answer := self.answer, Replayed) else None

    @property
    def stages(self) -> dict[int, Plan]:
        """By first year, each as a plan of all that stands in it. Empty with no horizon."""
        staging = self.answer.staging
        project = None
        if staging.stages and self.case:
            project = Project.of_result(self.case, staging, "summary.json")
        return {each.year: self.stage(each.year, project) for each in staging.stages}

    @property
    def build_schedule(self) -> pd.DataFrame:
        """A row for each vintage. Empty with no horizon."""
        return self.answer.staging.schedule_table()

    def stage(self, year: int, project: Project | None = None) -> Plan:
        staging = self.answer.staging
        summary = next(each.summary for each in staging.stages if each.year == year)
        tables = {
            name: table[table[STAGE] == year].drop(columns=STAGE).reset_index(drop=True)
            for name in ITEM_COLUMNS
            if STAGE in (table := getattr(self, name))
        }
        case = project.settled(year, staging.schedule)[0] if project else None
        return Plan(summary, **tables, case=case)

    @property
    def kind(self) -> str:
        return str(self.summary.get("dispatch", "days"))

    @property
    def status(self) -> str:
        """``optimal`` (within the gap), ``feasible``, ``infeasible`` or ``no_solution``."""
        return str(self.summary.get("status"))

    @property
    def solved(self) -> bool:
        return self.status in SOLVED

    @property
    def modules(self) -> dict[str, int]:
        return {region: size.count for region, size in self.sizes.storage_by_region.items()}

    def save(self, folder: str | Path) -> None:
        folder = Path(folder)
        # A folder counts as a plan once it has a summary, so the old one goes first and the new
        # one comes last.
        summary_path = folder / "summary.json"
        if summary_path.is_file():
            summary_path.unlink()
        for name in ITEM_COLUMNS:
            write_csv(folder / f"{name}.csv", getattr(self, name))
        write_json(summary_path, self.summary)

    @classmethod
    def load(cls, folder: Path) -> Plan:
        summary = read_json(folder / "summary.json")
        if (kind := str(summary.get("dispatch", "days"))) not in VALUE_COLUMNS:
            raise InputError(
                f"{folder / 'summary.json'}: dispatch is '{kind}', which this Tiestore does not "
                "know. Upgrade Tiestore, or build the plan again."
            )
        plan = cls(summary)
        for name in ITEM_COLUMNS if plan.solved else ():
            path = folder / f"{name}.csv"
            if name in _ALWAYS_THERE or path.exists():
                columns = [STAGE] * ("stages" in summary) + table_columns(kind, name)
                setattr(plan, name, read_saved_table(path, columns, NAME_COLUMNS))
        return plan


def as_it_starts(case: Case, plan: Plan) -> tuple[Case, Plan]:
    """The first stage, for whatever shows one run of the history."""
    if not (staging := plan.answer.staging).stages:
        return case, plan
    first = plan.stage(staging.stages[0].year, Project(case, staging.fade_tables))
    assert first.case
    return first.case, first
