"""The sizes that are cheapest as operated, beside the bound and every replay that was tried."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from tiestore.formats.files import write_csv
from tiestore.results.answer import Answer, Optimised
from tiestore.results.business_case import BusinessCase
from tiestore.results.evaluation import Evaluation, Operation
from tiestore.results.plan import Plan
from tiestore.results.shown import Shown
from tiestore.results.sizes import Sizes


@dataclass(frozen=True, repr=False)
class Recommendation(Shown):
    """It has no status or gap of its own: only ``bound.proof`` is proven."""

    plan: Plan
    """Its schedule. With no replay, that is the bound's."""
    bound: Plan
    replays: pd.DataFrame
    baseline: Plan | None = None
    """The best design with no new storage, run in the same way."""
    designs: dict[str, Plan] = field(default_factory=dict)
    """The study's named designs, as the same operator ran them."""
    comparison: pd.DataFrame | None = None
    """The recommendation and those designs side by side."""

    @classmethod
    def unreplayed(cls, bound: Plan, answer: Optimised, replays: pd.DataFrame) -> Recommendation:
        summary = answer.stored() | {"replayed_cost": None, "confidence": None}
        return cls(replace(bound, summary=summary), bound, replays)

    @property
    def answer(self) -> Answer:
        return self.plan.answer

    @property
    def sizes(self) -> Sizes:
        return self.plan.sizes

    @property
    def cost(self) -> float | None:
        return self.plan.cost

    @property
    def evaluation(self) -> Evaluation:
        return self.plan.evaluation

    @property
    def operation(self) -> Operation | None:
        return self.plan.operation

    @property
    def stages(self) -> dict[int, Plan]:
        return self.plan.stages

    @property
    def build_schedule(self) -> pd.DataFrame:
        return self.plan.build_schedule

    @property
    def business_case(self) -> BusinessCase | None:
        return self.answer.business_case

    def save(self, folder: str | Path) -> None:
        """Its own schedule, the baseline's, and the table of replays."""
        if self.baseline:
            self.baseline.save(Path(folder, "baseline"))
        write_csv(Path(folder, "replays.csv"), self.replays)
        self.plan.save(folder)
