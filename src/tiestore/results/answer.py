"""The content of a ``summary.json``, typed. Its flat fields are sorted into parts here alone."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import InstanceOf

from tiestore.formats.files import read_json
from tiestore.results.business_case import BusinessCase
from tiestore.results.evaluation import Evaluation, Operation, Saving
from tiestore.results.proof import SOLVED, Proof, Shortfall, Usage
from tiestore.results.record import Record
from tiestore.results.sizes import Sizes
from tiestore.results.staging import Staging
from tiestore.results.stored_sizes import read_sizes, stored_sizes

_PARTS = ("proof", "bound_proof", "operation", "evaluation", "usage", "staging")


class _Answer(Record):
    sizes: InstanceOf[Sizes] = Sizes()
    evaluation: Evaluation = Evaluation()
    usage: Usage = Usage()
    staging: Staging = Staging()
    currency: str = ""
    hours: int | None = None
    years: float | None = None
    notes: list[str] = []
    discounts_salvage: bool = False
    """False on typical days, as in the paper, and in what earlier releases stored."""
    business_case: BusinessCase | None = None

    @classmethod
    def read(cls, content: Mapping[str, Any], source: str = "summary.json") -> Self:
        typed: dict[str, Any] = dict.fromkeys(_PARTS, content)
        typed["sizes"] = read_sizes(content, source)
        if "bound_sizes" in content:
            named = {**content["bound_sizes"], "approval": content.get("approval")}
            typed["bound_sizes"] = read_sizes(named, source)
        return super().read({**content, **typed}, source)

    @property
    def stages(self) -> dict[int, Self]:
        """By first year; empty with no horizon."""
        return {each.year: self.read(each.summary) for each in self.staging.stages}

    @property
    def bought_mwh(self) -> float:
        """Of storage, in all stages."""
        return (self.staging.schedule if self.staging.stages else self.sizes).storage_mwh

    @classmethod
    def load(cls, file: Path) -> Self:
        return cls.read(read_json(file), str(file))

    def stored(self) -> dict[str, Any]:
        own = self.model_dump(exclude_unset=True, exclude={*_PARTS, "sizes", "bound_sizes"})
        first, *others = (getattr(self, name).stored() for name in _PARTS if hasattr(self, name))
        content = first | stored_sizes(self.sizes)
        for part in (*others, own):
            content |= part
        return content


class Optimised(_Answer):
    """Sizes and a schedule that a solver chose with foresight, on typical days or on a history."""

    dispatch: Literal["days", "bound"] = "days"
    proof: Proof
    shortfalls: list[Shortfall] = []
    keys_not_used: list[str] = []

    @property
    def solved(self) -> bool:
        return self.proof.status in SOLVED

    @property
    def cost(self) -> float | None:
        return self.evaluation.true_cost


class Replayed(_Answer):
    """Given sizes, as an operator with forecasts ran them. It proves nothing itself."""

    operation: Operation = Operation()
    bound_proof: Proof
    """Of the sizing that it is measured against."""
    bound_sizes: InstanceOf[Sizes] | None = None
    replays: int | None = None
    """How many the search made."""
    saving: Saving | None = None
    """The one that the search followed, or else the largest that it did not."""
    planned_cost: float | None = None
    """What the paper's plan expected these sizes to cost."""

    @property
    def solved(self) -> bool:
        return self.bound_proof.status in SOLVED

    @property
    def cost(self) -> float | None:
        return self.operation.replayed_cost

    @property
    def lost_mwh_per_year(self) -> float:
        """With what sampled outages add."""
        if stages := self.stages:
            return sum(it.weight * stages[it.year].lost_mwh_per_year for it in self.staging.stages)
        lost_mwh, outages = self.evaluation.lost_mwh_per_year or 0.0, self.evaluation.outages
        return lost_mwh + (outages.added_lost_mwh_per_year if outages else 0.0)

    def stored(self) -> dict[str, Any]:
        bound = {} if self.bound_sizes is None else {"bound_sizes": stored_sizes(self.bound_sizes)}
        return {"dispatch": "replay"} | super().stored() | bound


Answer = Optimised | Replayed


def read_answer(content: Mapping[str, Any], source: str = "summary.json") -> Answer:
    return (Replayed if content.get("dispatch") == "replay" else Optimised).read(content, source)


def load_answer(path: Path) -> Answer:
    """From a result's folder, or from its ``summary.json``."""
    file = summary_file(path)
    return read_answer(read_json(file), str(file))


def summary_file(path: Path) -> Path:
    return path if path.suffix == ".json" and not path.is_dir() else path / "summary.json"


def sizing_proof(answer: Answer) -> Proof:
    """An optimised answer's own proof, or that of a replay's bound."""
    return answer.proof if isinstance(answer, Optimised) else answer.bound_proof
