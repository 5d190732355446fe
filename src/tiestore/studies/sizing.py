"""The tables beside the recommendation: the answers compared, cost against size, and each year."""

import logging
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tiestore.errors import FunctionalityError
from tiestore.formats.case import Case
from tiestore.formats.hours_table import HOURS_A_YEAR
from tiestore.results.answer import Answer, Optimised, sizing_proof
from tiestore.results.evaluation import BREACHES
from tiestore.results.plan import Plan
from tiestore.results.shares import cost_share
from tiestore.schema.config import BOUND, RECOMMENDATION
from tiestore.sizing.bound import size_history
from tiestore.sizing.foresight import ForesightCost, cost_at
from tiestore.sizing.recommend.history_case import dates_of, on_days
from tiestore.sizing.recommend.moves import Moves
from tiestore.sizing.recommend.recommendation import outage_samples
from tiestore.sizing.recommend.years import year_spans

log = logging.getLogger(__name__)

CURVE_COLUMNS = ["storage_mwh", "sizes", "cost", "lost_mwh_per_year", "meets_rules"]
MISS_COLUMNS = ["meets_rules", *(f"{kind}_mwh" for kind in BREACHES)]
_CURVE_STEPS = (-2, -1, 1, 2)
_CURVE_GAP = 0.005
# More years are held out in groups, so that the work grows only in proportion.
_MOST_HELD_OUT = 5
_INVESTMENT = ("storage", "salvage", "candidates")
_PARTS = (_INVESTMENT, ("lost_load", "outages"), ("breaches",))


def answers_table(bound: Answer, recommended: Answer, others: Mapping[str, Answer]) -> pd.DataFrame:
    """A row for each answer, with its cost a year in four parts."""
    answers = {BOUND: bound, RECOMMENDATION: recommended, **others}
    rows = [{"answer": label, **answer_row(each)} for label, each in answers.items()]
    columns = [
        *("answer", "run_with", "sizes", "storage_mwh", "investment_cost", "running_cost"),
        *("lost_load_cost", "breach_cost", "cost", "over_bound", "lost_mwh_per_year"),
        *("lost_days_per_year", "starts_per_year", "curtailed_share", "missed", *MISS_COLUMNS),
    ]
    return pd.DataFrame(rows, columns=columns)


def answer_row(answer: Answer) -> dict[str, Any]:
    if not answer.solved:
        return {}
    evaluation, bound = answer.evaluation, sizing_proof(answer).bound
    costs, cost = evaluation.costs, sum(evaluation.costs.values())
    investment, lost, breaches = (sum(costs.get(kind, 0.0) for kind in kinds) for kinds in _PARTS)
    row = {
        "run_with": "foresight",
        "sizes": answer.staging.describe() or answer.sizes.describe(),
        "storage_mwh": answer.sizes.storage_mwh,
        "investment_cost": investment,
        "running_cost": cost - investment - lost - breaches,
        "lost_load_cost": lost,
        "breach_cost": breaches,
        "cost": cost,
        "over_bound": None if bound is None else cost_share(cost - bound, bound, costs.values()),
        "curtailed_share": evaluation.approval and evaluation.approval.curtailed_share,
        "lost_mwh_per_year": evaluation.lost_mwh_per_year,
        "missed": "",
        "meets_rules": True,
    }
    if isinstance(answer, Optimised):
        return row
    return row | {
        "run_with": "forecasts",
        "missed": ", ".join(answer.operation.missed_rules),
        "lost_mwh_per_year": answer.lost_mwh_per_year,
        "lost_days_per_year": answer.operation.lost_days_per_year,
        "starts_per_year": answer.operation.starts_per_year,
        "meets_rules": answer.operation.meets_rules,
        **{f"{kind}_mwh": mwh for kind, mwh in answer.operation.breaches.items()},
    }


def curve_table(case: Case, bound: Optimised) -> pd.DataFrame:
    """The cost with foresight of more and less storage, split as the bound splits it."""
    if not bound.solved:
        return pd.DataFrame(columns=[*CURVE_COLUMNS, "lost_load_cost"])
    system, best = case.system, bound.sizes.for_system(case.system)
    moved = (Moves(case, best).total.at(steps) for steps in _CURVE_STEPS)
    by_total = {sizes.storage_mwh: sizes for sizes in moved}
    by_total.pop(best.storage_mwh, None)
    others = list(by_total.values())
    rough = case.with_same_additions(
        system.changed(solver={"gap": max(system.solver.gap, _CURVE_GAP)})
    )
    found = [_as_sized(bound), *cost_at(rough, others, outage_samples(bound))]
    rows = [
        (sizes.storage_mwh, sizes.describe(), *figures)
        for sizes, figures in zip([best, *others], found, strict=True)
    ]
    table = pd.DataFrame(sorted(rows), columns=CURVE_COLUMNS)
    price = system.economics.lost_load_cost_per_mwh or 0.0
    return table.assign(lost_load_cost=price * table["lost_mwh_per_year"])


def years_table(case: Case, recommended: Plan, by_year: bool) -> pd.DataFrame:
    """Each year's own sizes, and how the sizes chosen without it fare on it, with foresight."""
    try:
        return _by_years(case, recommended, by_year)
    except FunctionalityError as error:
        note = f"Years are not compared, as extra_functionality fails on a part of them: {error}"
        log.warning("warning: %s", note)
        return _by_years(case, recommended, False).assign(note=note)


def _by_years(case: Case, recommended: Plan, by_year: bool) -> pd.DataFrame:
    spans, dates, rows = year_spans(case), dates_of(case), []
    groups = np.array_split(np.arange(len(spans)), min(len(spans), _MOST_HELD_OUT))
    is_compared = by_year and len(spans) > 1 and recommended.solved
    for group in groups:
        if is_compared:
            log.info(
                "Sizing without the days from %s to %s", spans[group[0]][0], spans[group[-1]][-1]
            )
            held_out = np.concatenate([spans[index] for index in group])
            without = size_history(
                on_days(case, np.setdiff1d(dates, held_out)), with_room=False
            ).optimised
        for span in (spans[index] for index in group):
            row = {"first_day": str(span[0]), "last_day": str(span[-1]), "days": len(span)}
            if recommended.solved:
                lost = recommended.regions
                own = lost["time"].str[:10].between(row["first_day"], row["last_day"])
                row["recommended_lost_mwh"] = (
                    lost["lost_mw"][own].sum() * HOURS_A_YEAR / 24 / len(span)
                )
            rows.append(row | (_compared(on_days(case, span), without) if is_compared else {}))
    return pd.DataFrame(rows)


def _compared(year: Case, without: Optimised) -> dict[str, Any]:
    own = size_history(year, with_room=False).optimised
    row: dict[str, Any] = {"own_status": own.proof.status, "without_status": without.proof.status}
    for prefix, answer in (("own", own), ("without", without)):
        if not answer.solved:
            continue
        sizes = answer.sizes.for_system(year.system)
        found = _as_sized(own) if answer is own else cost_at(year, [sizes], outage_samples(own))[0]
        row |= {
            f"{prefix}_sizes": sizes.describe(),
            f"{prefix}_mwh": sizes.storage_mwh,
            f"{prefix}_cost": found.cost,
            f"{prefix}_lost_mwh": found.lost_mwh_per_year,
        } | ({} if answer is own else {"without_meets_rules": found.meets_rules})
    return row


def _as_sized(bound: Optimised) -> ForesightCost:
    return ForesightCost(
        bound.proof.objective or 0.0, bound.evaluation.lost_mwh_per_year or 0.0, True
    )
