"""A study's whole config, and how it is put together from files and overrides."""

import re
from pathlib import Path
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from tiestore.errors import suggest
from tiestore.schema.base import Name, Whole
from tiestore.schema.designs import Design
from tiestore.schema.finance import Financing
from tiestore.schema.forecast import Forecast, Intervals, TypicalDays
from tiestore.schema.history import History
from tiestore.schema.named import check_named_series
from tiestore.schema.outages import Adequacy
from tiestore.schema.reading import read_yaml, validate
from tiestore.schema.sizing import Sizing
from tiestore.schema.studies import Confidence, Reliability, Studies
from tiestore.schema.system import System

_RESULT_FOLDERS = {"benchmarks", "cases", "figures", "logs", "models", "plans", "tables", "work"}
_MAX_TYPICAL_DAYS = 400
BOUND, RECOMMENDATION, PAPERS_PLAN = "bound", "recommendation", "paper's plan"
"""The answers that designs stand beside in tables."""


class Config(Financing, System):
    """The top level of a config."""

    name: str = Field("", max_length=60)
    """Results go to `results/NAME`, so that studies can live side by side."""
    seed: Whole = Field(0, lt=2**32)
    """Seeds the GRUs, the clustering and the Monte Carlo scenarios."""
    confidence: Confidence = 0.9
    """Share of forecast errors that the reserves must cover: `0.9`, `90` or `90%`."""
    data_credit: str = ""
    """What the history is and whose it is; printed in the report."""
    history: History
    """The measured history."""
    forecast: Forecast = Forecast()
    """The GRU."""
    intervals: Intervals = Intervals()
    """The error bounds."""
    typical_days: TypicalDays = TypicalDays()
    """The days that stand for the year."""
    studies: Studies = Studies()
    """The sweeps."""
    reliability: Reliability = Reliability()
    """How much load may be lost."""
    sizing: Sizing = Sizing()
    """The search for the recommendation."""
    adequacy: Adequacy = Adequacy()
    """How outages are sampled."""
    scenarios: dict[Name, dict[str, Any]] = Field({}, exclude=True)
    """What-ifs by name, each a set of changed keys or a range of values; see
    [Scenarios](scenarios.md)."""

    designs: dict[Name, Design] = Field({}, exclude=True, max_length=50)
    """Proposals by name. Each is replayed and assessed beside the recommendation."""

    def has_same_answers(self, other: "Config") -> bool:
        """Whether they differ in their financing at most."""
        ours, theirs = (it.model_dump(exclude=set(Financing.model_fields)) for it in (self, other))
        return ours == theirs

    @field_validator("scenarios", "designs", mode="before")
    @classmethod
    def _allow_none(cls, given: Any) -> Any:
        return {} if given is None else given

    @field_validator("designs")
    @classmethod
    def _check_design_names(cls, designs: dict[str, Design]) -> dict[str, Design]:
        for name in designs.keys() & {BOUND, RECOMMENDATION, PAPERS_PLAN}:
            raise ValueError(f"'{name}' is the name of an answer that it stands beside. Rename it.")
        return designs

    @field_validator("name")
    @classmethod
    def _check_name(cls, name: str) -> str:
        if name and not re.fullmatch(r"\w([\w .+-]*\w)?", name):
            raise ValueError(
                f"'{name}' cannot be a folder's name. Use letters, digits, spaces and . + - _"
            )
        if name.lower() in _RESULT_FOLDERS:
            raise ValueError(f"results/{name} holds the unnamed study's files. Choose another.")
        return name

    @model_validator(mode="after")
    def _check_history_fits(self) -> Self:
        for name in self.history.regions:
            if name not in self.regions:
                raise ValueError(
                    f"history.regions.{name} is not under regions. {suggest(name, self.regions)}"
                )
        for name in self.regions:
            if name not in self.history.regions:
                raise ValueError(
                    f"history.regions lacks '{name}'. Add its load, wind or pv, or `{name}: {{}}`."
                )
        days = self.typical_days.per_season * len(self.history.seasons)
        if days > _MAX_TYPICAL_DAYS:
            raise ValueError(
                f"typical_days.per_season gives {days} days; the limit is {_MAX_TYPICAL_DAYS}."
            )
        if problem := self.size_problem(days):
            raise ValueError(problem)
        check_named_series(self, self.history)
        return self

    @model_validator(mode="after")
    def _check_finance_fits(self) -> Self:
        known = {"region": list(self.regions), "link": [link.name for link in self.links]}
        for index, each in enumerate(self.existing_capital):
            for key, names in known.items():
                if (name := getattr(each, key)) and name not in names:
                    fix = suggest(name, names) if names else "Remove it."
                    raise ValueError(
                        f"existing_capital[{index}].{key}: there is no {key} '{name}'. {fix}"
                    )
        if self.finance and (self.finance.debt_years or 0) > self.project_years:
            key = "horizon.end" if self.horizon else "economics.years"
            end = self.horizon.end if self.horizon else self.economics.years
            raise ValueError(
                f"finance.debt_years is beyond {key} ({end}), where the cash flows end. Lower it, "
                f"or raise {key}."
            )
        return self


def load_config(
    paths: list[Path], default: Path, overrides: dict[str, Any] | None = None
) -> tuple[Config, Path]:
    """The validated config, and the folder that its relative paths start from.

    A file that sets ``history.timezone`` is a whole study. Any other holds changes to the study
    before it, which is ``default`` at first. Merging two whole studies would mix their regions.
    """
    content: dict[str, Any] = {}
    whole = default
    for path in [default, *paths]:
        part = read_yaml(path)
        history = part.get("history")
        if isinstance(history, dict) and "timezone" in history:
            content, whole = {}, path
        content = _merged(content, part)
    source = ", ".join([*map(str, paths or [default]), *(["--config"] if overrides else [])])
    return validate(Config, _merged(content, overrides or {}), source), whole.resolve().parent


def _merged(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    merged = dict(old)
    for key, value in new.items():
        both_mappings = isinstance(value, dict) and isinstance(old.get(key), dict)
        merged[key] = _merged(old[key], value) if both_mappings else value
    return merged
