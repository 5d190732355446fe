"""The table of scenarios: each one's recommendation, cost and reliability."""

from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from tiestore.formats.files import read_json
from tiestore.results.plan import SOLVED
from tiestore.studies.rows import size_columns

STUDY_ROW = "the study"
_INDICES = [
    f"{index}{part}" for index in ("lole_days", "eue_mwh") for part in ("", "_se", "_upper")
]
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
    folder: str
    """Its results, below the study's."""
    note: str = ""


def scenarios_table(
    points: list[Point], sizings: list[Path], assessments: list[Path], regions: list[str]
) -> pd.DataFrame:
    """The first point is the study itself. A scenario with no solution keeps its row."""
    rows = []
    for index, (point, sizing) in enumerate(zip(points, sizings, strict=True)):
        summary = read_json(sizing)
        assessed = read_json(assessments[index]) if assessments else {}
        rows.append(
            {
                "scenario_name": point.label,
                "status": summary["status"],
                **_figures(summary, regions),
                **{key: assessed.get(key) for key in _INDICES},
                "note": "; ".join(filter(None, [*_notes(summary), point.note])),
                **{key: getattr(point, key) for key in Point._fields[1:-1]},
            }
        )
    table = pd.DataFrame(rows)
    cost = table["cost"].astype(float)
    table.insert(list(table).index("cost") + 1, "cost_change", cost / cost[0] - 1)
    return table


def _figures(summary: dict[str, Any], regions: list[str]) -> dict[str, Any]:
    sizes, is_solved = summary["storage"], summary["status"] in SOLVED
    replayed = summary.get("replayed_cost")
    return {
        **size_columns(
            {
                name: sizes.get(name, {}).get("energy_mwh", 0) if is_solved else None
                for name in regions
            }
        ),
        "storage_mw": sum(size["power_mw"] for size in sizes.values()) if is_solved else None,
        "also_built": "; ".join(_also_built(summary.get("added", {}))),
        "cost": summary["objective"] if replayed is None else replayed,
        **{key: summary.get(key) for key in ("bound", "gap", "lost_mwh_per_year", "confidence")},
    }


def _also_built(added: dict[str, dict[str, Any]]) -> list[str]:
    built = [
        f"{count} × {region} {kind}"
        for region, kinds in added.get("units", {}).items()
        for kind, count in kinds.items()
        if count
    ]
    for key, label in (("wind_mw", "{} wind"), ("pv_mw", "{} PV"), ("link_mw", "link {}")):
        built += [
            f"{float(f'{mw:.4g}'):,.10g} MW {label.format(name)}"
            for name, mw in added.get(key, {}).items()
            if mw
        ]
    return built


def _notes(summary: dict[str, Any]) -> list[str]:
    notes = [_SETBACKS[summary["status"]]] if summary["status"] in _SETBACKS else []
    notes += [each["message"] for each in summary.get("shortfalls", [])[:1]]
    notes += [f"misses {rule}" for rule in summary.get("missed_rules", [])]
    notes += [
        f"{name} is at max_modules"
        for name, size in summary["storage"].items()
        if size.get("at_max_modules")
    ]
    if summary["status"] in SOLVED and summary.get("replayed_cost") is None:
        notes.append("with foresight, not replayed")
    return notes
