"""The columns that every study's table has for a plan."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from tiestore.results.answer import Answer
from tiestore.results.investments import Kind
from tiestore.results.plan import Plan
from tiestore.results.shares import cost_share
from tiestore.results.sizes import Sizes


class Swept(NamedTuple):
    """The plan at one point of a sweep."""

    name: str
    plan: Plan


def load_swept(folders: Mapping[Any, Path]) -> dict[Any, Swept]:
    return {point: Swept(folder.name, Plan.load(folder)) for point, folder in folders.items()}


def cost_change(cost: pd.Series, first: Answer) -> pd.Series:
    """Against the first, as a share. Dearer is positive, also where the total is a profit."""
    lines = first.evaluation.costs.values()
    return pd.Series([cost_share(each - cost[0], cost[0], lines) for each in cost], dtype=float)


def plan_row(swept: Swept, regions: list[str]) -> dict[str, Any]:
    """A plan with no solution keeps its row, with its status and empty figures."""
    answer = swept.plan.optimised
    proof, usage = answer.proof, answer.usage
    notes = limit_notes(answer.sizes) + [each.message for each in answer.shortfalls[:1]]
    return {
        "plan": swept.name,
        "status": proof.status,
        **size_columns(answer.sizes if answer.solved else None, regions),
        "cost": answer.cost,
        "objective": proof.objective,
        "bound": proof.bound,
        "gap": proof.gap,
        "seconds": usage.seconds,
        "cpu_seconds": usage.cpu_seconds,
        "note": "; ".join(notes),
    }


def limit_notes(sizes: Sizes) -> list[str]:
    by_region = sizes.storage_by_region.items()
    return [f"{name} is at max_modules" for name, size in by_region if size.is_at_limit]


def size_columns(sizes: Sizes | None, regions: list[str]) -> dict[str, float | None]:
    if sizes is None:
        return dict.fromkeys(size_columns(Sizes(), regions))
    by_region = {name: sizes.standing(Kind.STORAGE, name).energy_mwh for name in regions}
    columns = {f"storage_mwh[{name}]": mwh for name, mwh in by_region.items()}
    return {**columns, "storage_mwh": sum(by_region.values())}


def sweep_table(key: str, plans: dict[Any, Swept], regions: list[str]) -> pd.DataFrame:
    rows = [{key: value, **plan_row(swept, regions)} for value, swept in plans.items()]
    table = pd.DataFrame(rows)
    numbers = table.columns.difference([key, "plan", "status", "note"])
    return table.astype(dict.fromkeys(numbers, float))


def with_failures(table: pd.DataFrame, monte_carlo: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Add each plan's count of failed Monte Carlo scenarios, in all and by cause."""
    rows = []
    for plan in table["plan"]:
        missed = monte_carlo[plan][["lost_load_mwh", "extra_curtailment_mwh"]] > 0
        counts = [len(missed), missed.any(axis=1).sum(), *missed.sum()]
        rows.append(counts if len(missed) else [None] * len(counts))
    columns = ["scenarios", "failures", "lost_load_failures", "curtailment_failures"]
    return pd.concat([table, pd.DataFrame(rows, columns=columns, dtype="Int64")], axis=1)
