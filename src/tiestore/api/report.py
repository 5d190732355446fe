"""Every table and figure of the workflow's report, made on demand from a study in memory."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from tiestore.api.display import Figures, draw, recommendation_figures, risk_figures, stage_figures
from tiestore.api.forecasts import ForecastStages
from tiestore.api.paper import PaperPlans
from tiestore.errors import InputError, suggest
from tiestore.forecast.baselines import forecast_scores
from tiestore.report.adequacy_captions import ADEQUACY_TABLES
from tiestore.report.catalogue import STUDIES
from tiestore.report.stage_captions import STAGE_TABLES
from tiestore.report.trade import obligations_table
from tiestore.report.worth_captions import WORTH_FIGURES, WORTH_TABLES
from tiestore.results.assessment import Assessment
from tiestore.schema.config import PAPERS_PLAN
from tiestore.schema.scenarios import Scenario
from tiestore.sizing.recommend.designs import on_the_same_terms
from tiestore.studies import sweeps
from tiestore.studies.adequacy import ASSESSED, adequacy_tables
from tiestore.studies.beyond_typical_days import beyond_table
from tiestore.studies.business_case import business_tables, savings_table
from tiestore.studies.findings import findings_table
from tiestore.studies.reliability import reliability_plans_table, reliability_table
from tiestore.studies.replay import replay_table
from tiestore.studies.reserve_duration import reserve_duration_table
from tiestore.studies.rows import Swept, sweep_table, with_failures
from tiestore.studies.scenarios import Point, scenarios_table
from tiestore.studies.sharing import sharing_table
from tiestore.studies.sizing import answers_table, curve_table, years_table
from tiestore.studies.stages import stage_tables
from tiestore.studies.variants import LARGE

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from tiestore.api.study import Study

Tables = dict[str, Callable[[], pd.DataFrame]]


class Report:
    def __init__(
        self, study: Study, stages: ForecastStages, scenarios: list[Scenario], cores: int
    ) -> None:
        self.study, self.config, self.stages = study, study.config, stages
        self.scenarios, self.cores, self.regions = scenarios, cores, list(study.config.regions)
        self._made: dict[str, pd.DataFrame] = {}

    def table(self, name: str) -> pd.DataFrame:
        tables = self._decision_tables() | self._paper_tables()
        if name not in tables:
            raise InputError(f"this study has no table '{name}'. {suggest(name, tables)}")
        if name not in self._made:
            self._made[name] = tables[name]().infer_objects()
        return self._made[name].copy()

    def figure(self, name: str) -> Figure:
        return draw(self._figures(), name, self.config.economics.currency)

    @cached_property
    def paper(self) -> PaperPlans:
        return PaperPlans(self.config, self.study.history, self.study.forecasts)

    def _decision_tables(self) -> Tables:
        study, by_year = self.study, self.config.sizing.by_year
        tables: Tables = {
            "data_quality": lambda: self.stages.history(self.config)[1],
            "sizing": self._answers,
            "sizing_replays": lambda: study.recommend().replays,
            "sizing_curve": lambda: curve_table(study.case, study.size().optimised),
            "sizing_years": lambda: years_table(study.case, study.recommend().plan, by_year),
            **{name: partial(self._worth, name) for name in WORTH_TABLES},
            **{name: partial(self._adequacy, name) for name in ADEQUACY_TABLES},
        }
        if self.config.horizon:
            del tables["sizing_curve"], tables["sizing_years"]
            tables |= {name: partial(self._staged, name) for name in STAGE_TABLES}
        if self.config.has_obligations:
            tables["obligations"] = lambda: obligations_table(study.recommend().answer.evaluation)
        if self.config.designs:
            tables["designs"] = lambda: study.recommend().comparison
        if self.scenarios:
            tables |= {"scenarios": self._scenarios, "scenario_savings": self._scenario_savings}
        return tables

    def _paper_tables(self) -> Tables:
        study, regions = self.study, self.regions
        others = [name for name in STUDIES if name not in ("findings", "forecasts")]
        return {
            "sizing_paper": self._beside_paper,
            "beyond_typical_days": lambda: beyond_table(
                self.paper.case("base").days, study.history
            ),
            "forecasts": lambda: forecast_scores(study.history, study.forecasts, self.config.seed),
            "intervals": lambda: self.paper.intervals[0].assign(
                is_base_level=lambda table: table["level"] == self.config.confidence
            ),
            "sharing": lambda: sharing_table(self._swept("sharing"), self.paper.case("base")),
            "robustness": lambda: self._failing(
                sweep_table("method", self._swept("robustness"), regions)
            ),
            "conservatism": lambda: self._failing(
                sweep_table("conservatism_h", self._swept("conservatism"), regions)
            ),
            "confidence": lambda: sweeps.confidence_table(self._swept("confidence"), regions),
            "segments": lambda: sweeps.segments_table(self._swept("segments"), regions),
            "reserve_duration": lambda: reserve_duration_table(
                self.paper.errors_mw, study.forecasts["error_mw"]
            ),
            "scalability": self._scalability,
            "replay": self._replay,
            "reliability": self._reliability,
            "reliability_plans": self._reliability_plans,
            "findings": lambda: findings_table({name: self.table(name) for name in others}),
        }

    def _figures(self) -> Figures:
        def of_table(name: str) -> Mapping[str, Any]:
            return {"table": self.table(name)}

        def base() -> dict[str, Any]:
            return {"case": self.paper.case("base"), "plan": self.paper.plan("base")}

        def sharing() -> dict[str, Any]:
            return base() | {mode: each.plan for mode, each in self._swept("sharing").items()}

        def costs() -> dict[str, Any]:
            tables = {name: self.table(f"sizing_{name}") for name in ("curve", "replays")}
            return tables | {"answers": self.table("sizing"), "summary": study.recommend().answer}

        def hours() -> Mapping[str, Any]:
            return recommendation_figures(study.case, study.recommend())["sizing_year"]()

        study = self.study
        of_obligations = ["obligations"] * self.config.has_obligations
        of_scenarios = ("scenarios", "scenario_ranges") if self.scenarios else ()
        return {
            **(
                stage_figures(lambda: (study.recommend().answer, study.size().answer))
                if self.config.horizon
                else dict.fromkeys(("sizing_cost", "sizing_lost_load"), costs)
            ),
            **dict.fromkeys(("sizing_year", "sizing_worst_week"), hours),
            **dict.fromkeys(WORTH_FIGURES, lambda: {"summary": study.recommend().answer}),
            **risk_figures(lambda: self._assessments),
            **dict.fromkeys(of_scenarios, partial(of_table, "scenarios")),
            **{name: partial(of_table, name) for name in (*STUDIES, *of_obligations)},
            **dict.fromkeys(("dispatch", "prices", "cost_curve"), base),
            **dict.fromkeys(("sharing_reserve", "sharing_link"), sharing),
            "data_quality": lambda: {"history": study.history},
            "forecast_intervals": lambda: {"typical": self.paper.days(self.config.confidence)},
            "intervals_example": lambda: {
                "bounds": self.paper.intervals[1],
                "forecasts": study.forecasts,
            },
            "replay_worst_days": lambda: {"records": self.paper.record("base")},
            "reliability": lambda: {
                **of_table("reliability"),
                "plans": self.table("reliability_plans"),
            },
        }

    def _answers(self) -> pd.DataFrame:
        found = self.study.recommend()
        designs = {name: plan.answer for name, plan in found.designs.items()}
        return answers_table(found.bound.answer, found.answer, designs)

    def _staged(self, name: str) -> pd.DataFrame:
        return stage_tables(self.study.recommend().answer, self.study.size().answer)[name]

    def _worth(self, name: str) -> pd.DataFrame:
        found = self.study.recommend()
        designs = {label: plan.answer for label, plan in found.designs.items()}
        return business_tables(found.answer, designs, self.config, self.config)[name]

    def _beside_paper(self) -> pd.DataFrame:
        found = self.study.recommend()
        inputs = self.stages.operator_inputs(self.config) if found.operation else None
        paper = on_the_same_terms(self.study.case, inputs, self.study.plan().answer, found.answer)
        return answers_table(found.bound.answer, found.answer, {PAPERS_PLAN: paper.answer})

    @cached_property
    def _assessments(self) -> dict[str, Assessment]:
        found = self.study.assess(), self.study.assess(self.study.plan())
        return dict(zip(ASSESSED.values(), found, strict=True))

    def _adequacy(self, name: str) -> pd.DataFrame:
        return adequacy_tables(self._assessments)[name]

    @cached_property
    def _compared(self) -> dict[Point, Study]:
        """A scenario that changes no answer takes the study's own."""
        study, points = self.study, map(Point.of_scenario, self.scenarios)
        others = (
            study if each.config.has_same_answers(self.config) else each
            for each in study.scenarios.values()
        )
        return {Point.of_study(self.config): study, **dict(zip(points, others, strict=True))}

    def _scenario_savings(self) -> pd.DataFrame:
        answers = {point.label: each.recommend().answer for point, each in self._compared.items()}
        return savings_table("scenario_name", answers)

    def _scenarios(self) -> pd.DataFrame:
        points, studies = list(self._compared), self._compared.values()
        answers = [each.recommend().answer for each in studies]
        has_outages = any(each.config.has_outages for each in studies)
        risks = [each.assess().risk for each in studies if has_outages]
        return scenarios_table(points, answers, risks, self.regions)

    def _swept(self, study: str) -> dict[Any, Swept]:
        return self.paper.swept(getattr(self.paper.variants, study))

    def _failing(self, table: pd.DataFrame) -> pd.DataFrame:
        return with_failures(table, {name: self.paper.failures(name) for name in table["plan"]})

    def _scalability(self) -> pd.DataFrame:
        plans = self.paper.swept({LARGE[name]: name for name in self.paper.variants.scalability})
        ends = [end for link in self.config.links[:1] for end in (link.source, link.target)]
        return sweeps.scalability_table(plans, ends)

    def _replay(self) -> pd.DataFrame:
        records = {name: self.paper.record(name) for name in self.paper.variants.replay.values()}
        return self._failing(replay_table(self._swept("replay"), records, self.regions))

    def _reliability(self) -> pd.DataFrame:
        settings = self.config.reliability
        return reliability_table(
            self.study.case,
            self.stages.operator_inputs(self.config),
            self.paper.real_days,
            sorted({settings.target, *settings.targets}),
            settings.target,
            settings.search_days,
            self.cores,
        )

    def _reliability_plans(self) -> pd.DataFrame:
        inputs, days = self.stages.operator_inputs(self.config), self.paper.real_days
        return reliability_plans_table(self.study.case, inputs, days, self._swept("replay"))
