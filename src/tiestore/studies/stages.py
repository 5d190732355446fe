"""The tables of a horizon: what is built when, how each stage fares, and how storage fades."""

from typing import Any

import pandas as pd

from tiestore.results.answer import Answer, Replayed
from tiestore.results.assessment import INDICES
from tiestore.results.evaluation import SampledLosses
from tiestore.results.investments import Kind
from tiestore.studies.sizing import answer_row

_RISK = [f"{index}{part}" for index in INDICES for part in ("", "_se")]
_STAGE_COLUMNS = [
    *("year", "last_year", "weight", "storage_mwh", "capacity_left_mwh", "storage_mw"),
    *("investment_cost", "cost", "foresight_cost", "lost_mwh_per_year", "curtailed_share"),
    *(*_RISK, "confidence", "keeps_storage_full", "missed"),
]
_RETENTION_COLUMNS = ["region", "technology", "age", "left_share"]


def stage_tables(answer: Answer, bound: Answer | None = None) -> dict[str, pd.DataFrame]:
    """``bound`` is the sizing that a replayed ``answer`` started from."""
    staging, stages = answer.staging, answer.stages
    foreseen = bound.stages if bound and bound.stages != stages else {}
    rows = [
        each.stored()
        | _figures(stages[each.year])
        | {"foresight_cost": foreseen[each.year].cost if foreseen else None}
        for each in staging.stages
    ]
    retention = [
        (table.region, table.technology, *entry)
        for table in staging.fade_tables
        for entry in table.retention.items()
    ]
    return {
        "build_schedule": staging.schedule_table(),
        "stages": pd.DataFrame(rows, columns=_STAGE_COLUMNS),
        "retention": pd.DataFrame(retention, columns=_RETENTION_COLUMNS),
    }


def sampled_afresh(stage: Answer) -> SampledLosses | None:
    outages = stage.evaluation.outages
    return stage.staging.sampled_afresh or (outages.fresh if outages else None)


def _figures(stage: Answer) -> dict[str, Any]:
    storage, sampled = stage.sizes.standing(Kind.STORAGE), sampled_afresh(stage)
    sizes = {
        "storage_mw": storage.power_mw,
        "capacity_left_mwh": storage.capacity_left_mwh - storage.existing_mwh,
    }
    how = stage.operation.stored() if isinstance(stage, Replayed) else {}
    return how | answer_row(stage) | sizes | (sampled.stored() if sampled else {})
