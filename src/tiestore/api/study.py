"""A whole study in memory: what the workflow answers, with no files."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr

from tiestore.api.forecasts import ForecastStages
from tiestore.errors import InputError, suggest
from tiestore.finance.business_case import against_the_same_baseline, with_business_case
from tiestore.formats.case import Case, Functionality
from tiestore.history.frames import FrameHistory
from tiestore.launch import workflow_root
from tiestore.results.assessment import Assessment
from tiestore.results.designs import design_sizes
from tiestore.results.plan import Plan
from tiestore.results.project import Project
from tiestore.results.recommendation import Recommendation
from tiestore.results.sizes import Sizes
from tiestore.schema.changes import with_changes
from tiestore.schema.config import RECOMMENDATION, Config, load_config
from tiestore.schema.designs import Design
from tiestore.schema.outages import Sampling
from tiestore.schema.reading import validate
from tiestore.schema.scenarios import Scenario
from tiestore.schema.system import System
from tiestore.simulate.settings import Policy
from tiestore.sizing.bound import size_history
from tiestore.sizing.recommend.designs import replay_design, replay_given
from tiestore.sizing.recommend.given_sizes import policy_of
from tiestore.sizing.recommend.history_case import history_case
from tiestore.sizing.recommend.recommendation import recommend
from tiestore.sizing.recommend.staged import recommend_stages
from tiestore.studies.checks import check_config, check_designs, checked_scenarios, resolve_paths
from tiestore.studies.designs import designs_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from tiestore.api.report import Report

Given = str | Sizes | Mapping[str, Any] | Plan | Recommendation
"""Sizes: a design's name, a design's keys, ``Sizes``, or a result that has them."""


class Study:
    """Made by ``load_study`` or ``Study.from_frames``. Each answer is worked out once."""

    def __init__(self, config: Config, stages: ForecastStages, source: str, cores: int) -> None:
        self._base = stages.origin if isinstance(stages.origin, Path) else Path.cwd()
        self.config, self._stages, self._source = resolve_paths(config, self._base), stages, source
        self._cores = validate(Sampling, {"cores": cores}, "study").cores
        self._has_files = isinstance(stages.origin, Path)
        check_config(self.config, self._base, has_large_case=False, has_files=self._has_files)
        check_designs(self.config, source)

    @classmethod
    def load(cls, path: Path | None, cores: int = 1) -> Study:
        default = workflow_root() / "config" / "config.yaml"
        config, base = load_config([path] if path else [], default)
        return cls(config, ForecastStages(config, base), str(path or default), cores)

    @classmethod
    def from_frames(
        cls,
        config: Mapping[str, Any],
        *,
        hours: pd.DataFrame,
        covariates: Sequence[str] = (),
        cores: int = 1,
    ) -> Study:
        """``config`` has a config's keys, and ``hours`` is a case's table in place of its files.

        ``covariates`` name the columns that are known the day before, such as weather.
        """
        if not isinstance(config, Mapping):
            raise InputError(f"config: expected a dict of keys, not {type(config).__name__}.")
        own = {key: config[key] for key in config if key in System.model_fields}
        system = validate(System, own | {"reliability": {}}, "config")
        history = FrameHistory(
            hours, system, [covariates] if isinstance(covariates, str) else covariates
        )
        settings = history.settings(config.get("history") or {})
        whole = validate(Config, {**config, "history": settings}, "config")
        return cls(whole, ForecastStages(whole, history), "config", cores)

    def __repr__(self) -> str:
        return f"<Study of {', '.join(self.config.regions)}, from {self._source}>"

    def with_changes(self, changes: Mapping[str, Any]) -> Study:
        """With a scenario's keys. It shares the forecasts that they leave as they are."""
        config = with_changes(self.config, changes)
        kept = {"designs": self.config.designs, "scenarios": self.config.scenarios}
        return self._derived(config.model_copy(update=kept))

    def with_functionality(self, extra_functionality: Functionality) -> Study:
        """With the constraints and costs that this adds to the linopy model. It runs now."""
        case = self.case.with_functionality(extra_functionality)
        study = self._derived(self.config.with_functions(*case.system.functions))
        study.case = case
        return study

    @cached_property
    def scenarios(self) -> dict[str, Study]:
        """By label, such as ``price x0.5``."""
        return {each.label: self._derived(each.config) for each in self._scenarios}

    @property
    def history(self) -> xr.Dataset:
        return self._stages.history(self.config)[0]

    @property
    def forecasts(self) -> xr.Dataset:
        return self._stages.forecasts(self.config)

    @cached_property
    def case(self) -> Case:
        """The system, with every hour of its history."""
        return history_case(self.config, self.history, self.config.history.capacities_mw)

    def size(self) -> Plan:
        """The cheapest sizes with foresight, and the bound."""
        return self._bound

    def recommend(self, designs: Mapping[str, Given] | None = None) -> Recommendation:
        """The sizes that are cheapest as operated, beside these designs or else the config's."""
        if designs is None:
            return self._with_own_designs
        if not isinstance(designs, Mapping):
            raise InputError("designs: give a dict of sizes by name, such as {'proposal': …}.")
        names = {"designs": dict.fromkeys(designs, Design())}
        validate(Config, self.config.model_dump() | names, "recommend")
        return self._beside(
            {name: self._sizes(it, f"designs.{name}") for name, it in designs.items()}
        )

    def simulate(
        self, sizes: Given, *, confidence: float | None = None, keep_storage_full: bool = False
    ) -> Plan:
        """Run given sizes through every hour, with forecasts only. Nothing is sized.

        The reserves are at ``confidence``, by default the middle of ``sizing.confidence``.
        """
        study = self
        if confidence is not None:
            study = self._derived(with_changes(self.config, {"sizing.confidence": [confidence]}))
        built, inputs = self._sizes(sizes), study._inputs
        policy = Policy(policy_of(None, inputs).confidence, keep_storage_full)
        return replay_given(self.case, inputs, built, policy)

    def assess(self, sizes: Given | None = None) -> Assessment:
        """Sample outages at given sizes, by default the recommendation's.

        Sizes that no schedule came with are simulated first, to learn what ageing leaves of them.
        """
        if sizes is None or (isinstance(sizes, str) and sizes == RECOMMENDATION):
            return self._assessment
        if isinstance(sizes, Plan | Recommendation):
            return self._assess(sizes if isinstance(sizes, Plan) else sizes.plan)
        return self._assess(self.simulate(sizes))

    def plan(self) -> Plan:
        """The paper's plan, on typical days."""
        return self._report.paper.plan("base")

    def table(self, name: str) -> pd.DataFrame:
        """What the workflow writes to ``tables/NAME.csv``."""
        return self._report.table(name)

    def figure(self, name: str) -> Figure:
        """What the workflow draws as ``figures/NAME.png``."""
        return self._report.figure(name)

    @cached_property
    def _report(self) -> Report:
        from tiestore.api.report import Report

        return Report(self, self._stages, self._scenarios, self._cores)

    @cached_property
    def _scenarios(self) -> list[Scenario]:
        return checked_scenarios(self.config, self._base, self._source, self._has_files)

    @property
    def _inputs(self) -> xr.Dataset:
        return self._stages.operator_inputs(self.config)

    @cached_property
    def _bound(self) -> Plan:
        return size_history(self.case.with_threads(self._cores))

    @cached_property
    def _recommendation(self) -> Recommendation:
        bound, settings = self._bound, self.config.sizing
        inputs = self._inputs if bound.solved and settings.replays else None
        if self.config.horizon and inputs is not None:
            found = recommend_stages(self.case, inputs, bound, settings, self._cores)
        else:
            found = recommend(self.case, inputs, bound, settings, self._cores)
        return with_business_case(self.case, found)

    @cached_property
    def _assessment(self) -> Assessment:
        return self._assess(self._recommendation.plan)

    @cached_property
    def _with_own_designs(self) -> Recommendation:
        return self._beside({name: self._sizes(name) for name in self.config.designs})

    def _beside(self, designs: Mapping[str, Sizes]) -> Recommendation:
        found = self._recommendation
        if not designs:
            return found
        plans = {
            name: against_the_same_baseline(
                self.case, replay_design(self.case, self._inputs, sizes, found.answer), found.answer
            )
            for name, sizes in designs.items()
        }
        risks = {}
        if self.config.has_outages:
            risks = {name: self._assess(plan).risk for name, plan in plans.items()}
            risks[RECOMMENDATION] = self._assessment.risk
        answers = {name: plan.answer for name, plan in plans.items()}
        return replace(found, designs=plans, comparison=designs_table(found.answer, answers, risks))

    def _derived(self, config: Config) -> Study:
        return Study(config, self._stages, self._source, self._cores)

    def _sizes(self, given: Given, source: str = "sizes") -> Sizes:
        system, designs = self.case.system, self.config.designs
        if isinstance(given, Plan | Recommendation):
            if not given.answer.solved:
                raise InputError(f"{source}: that result has none. Give a solved one.")
            if system.horizon and (staging := given.answer.staging).stages:
                Project.of_result(self.case, staging, source)
                return staging.schedule
            return given.sizes.for_system(system, source)
        if isinstance(given, Sizes):
            return given.for_system(system, source)
        if not isinstance(given, str):
            return design_sizes(validate(Design, given, source), system, source)
        if given == RECOMMENDATION:
            return self._sizes(self._recommendation)
        if given not in designs:
            fix = suggest(given, designs) if designs else "Add it under `designs`."
            raise InputError(f"{self._source}: there is no design '{given}'. {fix}")
        return design_sizes(designs[given], system, f"designs.{given}")

    def _assess(self, plan: Plan) -> Assessment:
        from tiestore.adequacy.assess import Assessor

        if not plan.solved:
            return Assessment.of_no_plan()
        planned, config = (plan.answer, "sizes"), self.config
        return Assessor(self.case, planned, config.adequacy, config.seed, self._cores).assess()
