"""Results as text, as HTML and as the report's figures."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from tiestore.errors import InputError, suggest
from tiestore.formats.case import Case
from tiestore.report import notebook
from tiestore.report.adequacy import describe_assessment
from tiestore.report.adequacy_captions import ADEQUACY_FIGURES
from tiestore.report.designs import design_lines
from tiestore.report.recommendation import describe_recommendation, describe_replay
from tiestore.report.sources import Sources
from tiestore.report.terminal import describe_plan
from tiestore.report.trade import obligations_table
from tiestore.report.worth_captions import WORTH_FIGURES
from tiestore.results.answer import Answer, Optimised
from tiestore.results.assessment import Assessment
from tiestore.results.plan import Plan
from tiestore.results.recommendation import Recommendation
from tiestore.studies.stages import stage_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Result = Plan | Recommendation | Assessment
Figures = dict[str, Callable[[], Mapping[str, Any]]]
"""By name: a way to get the figure's sources. The first is the main one."""


def as_text(result: Result) -> str:
    if isinstance(result, Assessment):
        return describe_assessment(result.risk)
    answer = result.answer
    if isinstance(result, Recommendation):
        compared = result.comparison
        designs = [] if compared is None else design_lines(compared, answer.currency)
        return describe_recommendation(answer, designs=designs)
    return describe_plan(answer) if isinstance(answer, Optimised) else describe_replay(answer)


def as_html(result: Result) -> str:
    if isinstance(result, Assessment):
        return notebook.risk_html(result.risk)
    if isinstance(result, Recommendation):
        return notebook.answer_html(result.answer, result.comparison, is_recommendation=True)
    return notebook.answer_html(result.answer)


def figure_of(result: Result, name: str | None) -> "Figure":
    if isinstance(result, Assessment):
        return draw(risk_figures(lambda: {"These sizes": result}), name, "")
    case = _case_of(result.bound if isinstance(result, Recommendation) else result)
    if isinstance(result, Recommendation):
        figures = recommendation_figures(case, result)
    elif result.kind == "days":
        figures = dict.fromkeys(("dispatch", "prices", "cost_curve"), partial(_hours, case, result))
    else:
        figures = _history_figures(case, result)
        if result.answer.staging.stages:
            figures = stage_figures(lambda: (result.answer, None)) | figures
    return draw(figures, name, case.system.economics.currency)


def draw(figures: Figures, name: str | None, currency: str) -> "Figure":
    from tiestore.report.style import draw_figure

    name = name or next(iter(figures))
    if name not in figures:
        raise InputError(f"there is no figure '{name}' here. {suggest(name, figures)}")
    return draw_figure(name, Sources(figures[name](), currency))


def risk_figures(assessments: Callable[[], dict[str, Assessment]]) -> Figures:
    return dict.fromkeys(ADEQUACY_FIGURES, lambda: {"summaries": assessments()})


def stage_figures(answers: Callable[[], tuple[Answer, Answer | None]]) -> Figures:
    """``answers`` gives a result, and its bound if it has one."""
    return {
        "build_schedule": lambda: {"summary": answers()[0]},
        "stages": lambda: {"table": stage_tables(*answers())["stages"]},
    }


def recommendation_figures(case: Case, found: Recommendation) -> Figures:
    def costs() -> dict[str, Any]:
        from tiestore.studies.sizing import answers_table, curve_table

        designs = {name: plan.answer for name, plan in found.designs.items()}
        return {
            "curve": curve_table(case, found.bound.optimised),
            "replays": found.replays,
            "answers": answers_table(found.bound.answer, found.answer, designs),
            "summary": found.answer,
        }

    return {
        **(
            stage_figures(lambda: (found.answer, found.bound.answer))
            if case.system.horizon
            else dict.fromkeys(("sizing_cost", "sizing_lost_load"), costs)
        ),
        **dict.fromkeys(WORTH_FIGURES, lambda: {"summary": found.answer}),
        **_history_figures(case, found.plan),
    }


def _history_figures(case: Case, plan: Plan) -> Figures:
    figures = dict.fromkeys(("sizing_year", "sizing_worst_week"), partial(_hours, case, plan))
    if not case.system.has_obligations:
        return {**figures}
    return {**figures, "obligations": lambda: {"table": obligations_table(plan.evaluation)}}


def _hours(case: Case, plan: Plan) -> dict[str, Any]:
    return {"case": case, "plan": plan}


def _case_of(plan: Plan) -> Case:
    if plan.case is None:
        raise InputError(
            "a figure needs the plan's case, which is not stored with it. Give it: "
            "load_plan(folder, case)."
        )
    return plan.case
