"""The tables beside the recommendation: the answers compared, cost against size, and each year."""

import logging
from typing import Any

import numpy as np
import pandas as pd

from tiestore.formats.case import Case
from tiestore.formats.hours_table import HOURS_A_YEAR
from tiestore.results.plan import SOLVED, Plan
from tiestore.results.sizes import Sizes
from tiestore.sizing.bound import size_history
from tiestore.sizing.foresight import cost_at
from tiestore.sizing.recommend.history_case import dates_of, on_days
from tiestore.sizing.recommend.moves import Moves, total_mwh
from tiestore.sizing.recommend.recommendation import describe_sizes
from tiestore.sizing.recommend.years import year_spans

log = logging.getLogger(__name__)

CURVE_COLUMNS = ["storage_mwh", "sizes", "cost", "lost_mwh_per_year", "meets_rules"]
_CURVE_STEPS = (-2, -1, 1, 2)
_CURVE_GAP = 0.005
# More years are held out in groups, so that the work grows only in proportion.
_MOST_HELD_OUT = 5
_INVESTMENT = ("storage", "salvage", "candidates")
_PARTS = (_INVESTMENT, ("lost_load", "outages"), ("breaches",))


def answers_table(case: Case, summaries: dict[str, dict[str, Any]]) -> pd.DataFrame:
    """A row for each answer, with its cost a year in four parts."""
    rows = []
    for label, summary in summaries.items():
        row: dict[str, Any] = {"answer": label}
        if summary["status"] in SOLVED:
            costs, sizes = summary["costs"], Sizes.of_summary(case.system, summary)
            investment, lost, breaches = (
                sum(costs.get(kind, 0.0) for kind in kinds) for kinds in _PARTS
            )
            row |= {
                "run_with": "forecasts" if summary["dispatch"] == "replay" else "foresight",
                "sizes": describe_sizes(case, sizes),
                "storage_mwh": total_mwh(case.system, sizes),
                "investment_cost": investment,
                "running_cost": sum(costs.values()) - investment - lost - breaches,
                "lost_load_cost": lost,
                "breach_cost": breaches,
                "cost": sum(costs.values()),
                "over_bound": sum(costs.values()) / summary["bound"] - 1
                if summary["bound"]
                else None,
                "curtailed_share": summary["approval"]["curtailed_share"],
                "missed": ", ".join(summary.get("missed_rules", [])),
                **{
                    key: summary.get(key)
                    for key in ("lost_mwh_per_year", "lost_days_per_year", "starts_per_year")
                },
            }
            if summary["dispatch"] == "replay" and (outages := summary.get("outages")):
                row["lost_mwh_per_year"] += outages["added_lost_mwh_per_year"]
        rows.append(row)
    columns = [
        *("answer", "run_with", "sizes", "storage_mwh", "investment_cost", "running_cost"),
        *("lost_load_cost", "breach_cost", "cost", "over_bound", "lost_mwh_per_year"),
        *("lost_days_per_year", "starts_per_year", "curtailed_share", "missed"),
    ]
    return pd.DataFrame(rows, columns=columns)


def curve_table(case: Case, bound: dict[str, Any]) -> pd.DataFrame:
    """The cost with foresight of more and less storage, split as the bound splits it."""
    if bound["status"] not in SOLVED:
        return pd.DataFrame(columns=[*CURVE_COLUMNS, "lost_load_cost"])
    system, best = case.system, Sizes.of_summary(case.system, bound)
    moved = (Moves(case, best).total.at(steps) for steps in _CURVE_STEPS)
    by_total = {total_mwh(system, sizes): sizes for sizes in moved}
    by_total.pop(total_mwh(system, best), None)
    others = list(by_total.values())
    rough = Case(system.changed(solver={"gap": max(system.solver.gap, _CURVE_GAP)}), case.days)
    found = [(bound["objective"], bound["lost_mwh_per_year"], True), *cost_at(rough, others)]
    rows = [
        (total_mwh(system, sizes), describe_sizes(case, sizes), *figures[:3])
        for sizes, figures in zip([best, *others], found, strict=True)
    ]
    table = pd.DataFrame(sorted(rows), columns=CURVE_COLUMNS)
    price = system.economics.lost_load_cost_per_mwh or 0.0
    return table.assign(lost_load_cost=price * table["lost_mwh_per_year"])


def years_table(case: Case, recommended: Plan, by_year: bool) -> pd.DataFrame:
    """Each year's own sizes, and how the sizes chosen without it fare on it, with foresight."""
    spans, dates, rows = year_spans(case), dates_of(case), []
    groups = np.array_split(np.arange(len(spans)), min(len(spans), _MOST_HELD_OUT))
    is_compared = by_year and len(spans) > 1 and recommended.solved
    for group in groups:
        if is_compared:
            log.info(
                "Sizing without the days from %s to %s", spans[group[0]][0], spans[group[-1]][-1]
            )
            held_out = np.concatenate([spans[index] for index in group])
            without = size_history(on_days(case, np.setdiff1d(dates, held_out))).summary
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


def _compared(year: Case, without: dict[str, Any]) -> dict[str, Any]:
    own = size_history(year).summary
    row: dict[str, Any] = {"own_status": own["status"], "without_status": without["status"]}
    for prefix, summary in (("own", own), ("without", without)):
        if summary["status"] not in SOLVED:
            continue
        sizes = Sizes.of_summary(year.system, summary)
        figures = (
            (own["objective"], own["lost_mwh_per_year"], True)
            if summary is own
            else cost_at(year, [sizes])[0]
        )
        row |= {
            f"{prefix}_sizes": describe_sizes(year, sizes),
            f"{prefix}_mwh": total_mwh(year.system, sizes),
            f"{prefix}_cost": figures[0],
            f"{prefix}_lost_mwh": figures[1],
        } | ({} if summary is own else {"without_meets_rules": figures[2]})
    return row
