"""The table of scenarios: each one's recommendation, cost and reliability."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tiestore.results.answer import Answer, Replayed, sizing_proof
from tiestore.results.assessment import INDICES, Assessment, Risk
from tiestore.results.shares import cost_share
from tiestore.results.sizes import Sizes
from tiestore.schema.finance import Financing
from tiestore.schema.scenarios import Scenario
from tiestore.studies.business_case import worth_columns
from tiestore.studies.rows import limit_notes, size_columns

_SETBACKS = {
    "infeasible": "no size meets every rule",
    "no_solution": "no sizes were found in time",
    "feasible": "the bound's sizes are not proven",
}


class Point(NamedTuple):
    label: str
    group: str
    """The name in the config, which the points of a range share."""
    point: str
    study_point: str
    changes: str
    folder: str = ""
    """Its results, below the study's."""
    note: str = ""
    financing: str = "{}"
    """As JSON."""

    @classmethod
    def of_study(cls, study: Financing) -> "Point":
        return cls("the study", "", "", "", "", financing=study.financing().model_dump_json())

    @classmethod
    def of_scenario(cls, it: Scenario, folder: str = "") -> "Point":
        names = it.label, it.name, it.point, it.study_point, it.changes
        return cls(*names, folder, it.note, it.config.financing().model_dump_json())


def scenarios_table(
    points: list[Point], answers: list[Answer], risks: list[Risk], regions: list[str]
) -> pd.DataFrame:
    """The first point is the study itself. A scenario with no solution keeps its row.

    ``risks`` is empty if nothing has outages.
    """
    rows = []
    unassessed = Assessment.of_no_plan().risk
    for point, answer, risk in zip(
        points, answers, risks or [unassessed] * len(points), strict=True
    ):
        rows.append(
            {
                "scenario_name": point.label,
                "status": sizing_proof(answer).status,
                **_figures(answer, regions),
                **risk.columns(*INDICES),
                "note": "; ".join(filter(None, [*_notes(answer), point.note])),
                **{key: getattr(point, key) for key in Point._fields[1:-2]},
                **_against(answer, answers[0]),
                **worth_columns(answer, Financing.model_validate_json(point.financing)),
            }
        )
    table = pd.DataFrame(rows)
    table.insert(list(table).index("cost") + 1, "cost_change", table.pop("cost_change"))
    return table


def _against(answer: Answer, study: Answer) -> dict[str, Any]:
    """Unless both were replayed, both costs are those with foresight."""
    is_replayed = isinstance(answer, Replayed) and isinstance(study, Replayed)
    own, base = (it.cost if is_replayed else sizing_proof(it).objective for it in (answer, study))
    if own is None or base is None:
        return {"compared_with": "", "extra_cost": np.nan, "cost_change": np.nan}
    change = cost_share(own - base, base, study.evaluation.costs.values())
    return {
        "compared_with": "forecasts" if is_replayed else "foresight",
        "extra_cost": own - base,
        "cost_change": np.nan if change is None else change,
    }


def _figures(answer: Answer, regions: list[str]) -> dict[str, Any]:
    proof, replayed = sizing_proof(answer), answer if isinstance(answer, Replayed) else None
    return {
        **size_columns(answer.sizes if answer.solved else None, regions),
        "storage_mw": answer.sizes.storage_mw if answer.solved else None,
        "also_built": "; ".join(_also_built(answer.sizes)),
        "cost": replayed.cost if replayed else proof.objective,
        "bound": proof.bound,
        "gap": proof.gap,
        "lost_mwh_per_year": (replayed or answer.evaluation).lost_mwh_per_year,
        "confidence": replayed.operation.confidence if replayed else None,
    }


def _also_built(sizes: Sizes) -> list[str]:
    return [
        f"{size.count} × {key.label}"
        if key.is_counted
        else f"{float(f'{size.power_mw:.4g}'):,.10g} MW {key.label}"
        for key, size in sizes.candidates.items()
        if sizes.amount(key)
    ]


def _notes(answer: Answer) -> list[str]:
    status = sizing_proof(answer).status
    notes = [_SETBACKS[status]] if status in _SETBACKS else []
    if isinstance(answer, Replayed):
        notes += [f"misses {rule}" for rule in answer.operation.missed_rules]
        return notes + limit_notes(answer.sizes)
    notes += [each.message for each in answer.shortfalls[:1]] + limit_notes(answer.sizes)
    return notes + ["with foresight, not replayed"] * answer.solved
