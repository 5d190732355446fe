"""Put the stages' plans together as one, whose costs are their weighted mean."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from tiestore.results.answer import Answer
from tiestore.results.plan import ITEM_COLUMNS, STAGE, Plan
from tiestore.results.project import Project
from tiestore.results.sizes import Sizes
from tiestore.results.staging import StageResult, Staging, Vintage

_MEANS = (
    "Costs, the bound and lost load are means over the years, weighted by their discount. "
    "Sizes, and all other figures for a year, are the first stage's."
)


def weighted(project: Project, by_stage: Mapping[int, Mapping[str, float]]) -> dict[str, float]:
    means: dict[str, float] = defaultdict(float)
    for year, lines in by_stage.items():
        for line, amount in lines.items():
            means[line] += project.weights[year] * amount
    return dict(means)


def mean(project: Project, by_stage: Mapping[int, float | None]) -> float:
    return sum(project.weights[year] * (amount or 0.0) for year, amount in by_stage.items())


def joined(project: Project, schedule: Sizes, plans: Mapping[int, Plan], answer: Answer) -> Plan:
    """``answer`` gets the first stage's sizes and yearly figures, which are the decision now."""
    answers: dict[int, Answer] = {year: plan.answer for year, plan in plans.items()}
    found = {year: each.evaluation for year, each in answers.items()}
    costs = weighted(project, {year: each.costs for year, each in found.items()})
    evaluation = found[project.first].changed(
        true_cost=mean(project, {year: each.true_cost for year, each in found.items()}),
        costs=costs,
        lost_mwh_per_year=mean(project, {y: each.lost_mwh_per_year for y, each in found.items()}),
    )
    staging = Staging(
        present_value=sum(costs.values()) * project.years_weight,
        vintages=project.vintages.records(schedule),
        fade_tables=project.tables,
        stages=[
            StageResult(
                year=year,
                last_year=project.ends[year] - 1,
                weight=project.weights[year],
                summary=each.stored(),
            )
            for year, each in answers.items()
        ],
    )
    answer = answer.changed(
        sizes=answers[project.first].sizes,
        evaluation=evaluation,
        staging=staging,
        notes=[
            *[_MEANS] * (len(plans) > 1),
            *answer.notes,
            *_overdue(staging.vintages),
            *_by_stage({year: each.notes for year, each in answers.items()}),
        ],
    )
    tables = {
        name: pd.concat({year: getattr(plan, name) for year, plan in plans.items()}, names=[STAGE])
        .reset_index(STAGE)
        .reset_index(drop=True)
        for name in ITEM_COLUMNS
    }
    return replace(Plan(answer.stored(), **tables), case=project.case)


def _overdue(vintages: list[Vintage]) -> list[str]:
    late = [each for each in vintages if each.last_year >= each.year + each.life_years]
    return [
        f"{each.key.label} of {each.year} reaches the end of its life within a stage, and stands "
        f"and is paid for until {each.last_year}. A stage from {each.year + each.life_years} would "
        "retire it on time."
        for each in late
    ]


def _by_stage(notes: Mapping[int, list[str]]) -> list[str]:
    """Each once, with its stages unless it holds for all."""
    years: dict[str, list[str]] = defaultdict(list)
    for year, own in notes.items():
        for note in own:
            years[note].append(str(year))
    return [
        note if len(own) >= len(notes) else f"From {', '.join(own)}: {note}"
        for note, own in years.items()
    ]
