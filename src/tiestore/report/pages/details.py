"""All that a plan or a sizing reports, as tables."""

from typing import Any

import pandas as pd

from tiestore.formats.case import Case
from tiestore.report.numbers import amount, share
from tiestore.report.pages.parts import PageTable, Part, Text
from tiestore.report.terminal import added_rows
from tiestore.results.plan import Plan

Summary = dict[str, Any]
_COST_NAMES = {"storage_om": "storage O&M", "co2": "CO2", "start_up": "start-up"}
_RULE_PRICES = (
    " A rule's price is what its last MWh costs; its cost is what dropping it would save, with the "
    "commitment held and the sizes free."
)
_SIZE_KEYS = (
    *("modules", "energy_mwh", "power_mw", "existing_mwh", "existing_mw", "capacity_left_mwh"),
)
_REGION_KEYS = (
    *("load_mwh", "lost_mwh", "wind_and_pv_mwh", "curtailed_share", "renewable_share", "co2_t"),
    "cost",
)


def detail_parts(name: str, summary: Summary) -> list[Part]:
    """``name`` starts the name of each table's sheet."""
    approval = summary.get("approval", {"links": {}, "regions": {}})
    regions = [
        {"region": region, **{key: year[key] for key in _REGION_KEYS}}
        for region, year in approval["regions"].items()
    ]
    links = [{"link": link, **year} for link, year in approval["links"].items()]
    added = [{"candidate": each, "built": text} for each, text in added_rows(summary).items()]
    tables = {
        "storage": (
            _storage(summary),
            "Storage. Capacity left is what ageing leaves of all of it.",
        ),
        "candidates": (added, "What else was on offer."),
        "costs": (_costs(summary), "Cost a year, rechecked on the true cost curve."),
        "regions": (regions, "A year in each region."),
        "links": (links, "A year on each link. Its hours are the energy sent over its rating."),
        "rules": (
            _rules(summary),
            "Yearly rules." + (_RULE_PRICES if summary.get("dispatch", "days") == "days" else ""),
        ),
    }
    return [
        PageTable(f"{name} {key}", pd.DataFrame(rows), caption)
        for key, (rows, caption) in tables.items()
        if rows
    ]


def note_parts(summary: Summary) -> list[Part]:
    notes = list(summary.get("notes", []))
    if lines := summary.get("binding_lines"):
        notes.append(f"Lines at their limit: {', '.join(lines)}.")
    return [Text("", "Notes", items=tuple(notes))] if notes else []


def bound_rule_parts(bound: Summary) -> list[Part]:
    """Only the bound has prices; a replay has none."""
    rows = [row for row in _rules(bound) if row["price_per_mwh"]]
    caption = "The rules that bind with foresight, and what the last MWh of each costs."
    return [PageTable("bound rules", pd.DataFrame(rows), caption)] if rows else []


def rows_table(name: str, rows: dict[str, str], caption: str) -> PageTable:
    return PageTable(
        name, pd.DataFrame({"figure": list(rows), "value": list(rows.values())}), caption
    )


def price_parts(name: str, case: Case, plan: Plan, caption: str) -> list[Part]:
    if plan.prices.empty:
        return []
    prices = plan.prices.assign(weight=1.0)
    if plan.kind == "days":
        prices["weight"] = prices["day"].map(case.days["weight"].to_series())
    rows = [
        {
            "region": region,
            "mean_price_per_mwh": own["price_per_mwh"] @ own["weight"] / own["weight"].sum(),
            "lowest_price_per_mwh": own["price_per_mwh"].min(),
            "highest_price_per_mwh": own["price_per_mwh"].max(),
        }
        for region, own in prices.groupby("region")
    ]
    return [PageTable(f"{name} prices", pd.DataFrame(rows), caption)]


def _storage(summary: Summary) -> list[dict[str, Any]]:
    rows = []
    for region, whole in summary["storage"].items():
        cycles = summary["approval"]["regions"][region]["storage_cycles"]
        for technology, count in cycles.items():
            size = whole.get("technologies", {}).get(technology, whole)
            rows.append(
                {
                    "region": region,
                    "technology": technology,
                    **{key: size.get(key) for key in _SIZE_KEYS},
                    "duration_h": size["energy_mwh"] / size["power_mw"]
                    if size["power_mw"]
                    else None,
                    "cycles_a_year": count,
                }
            )
    return rows


def _costs(summary: Summary) -> list[dict[str, Any]]:
    costs = {kind: cost for kind, cost in summary["costs"].items() if cost}
    total = sum(costs.values())
    return [
        {
            "line": _COST_NAMES.get(kind, kind.replace("_", " ")),
            "cost": cost,
            "share_of_total": cost / total if total else None,
        }
        for kind, cost in (costs | {"total": total}).items()
    ]


def _rules(summary: Summary) -> list[dict[str, Any]]:
    rows = []
    for rule in summary.get("rules", []):
        shown = share if rule["key"].endswith("_share") else amount
        state = "MISSED" if rule["missed_mwh"] else "binds" if rule["binding"] else "has room"
        rows.append(
            {
                "rule": rule["key"],
                "limit": shown(rule["limit"]),
                "reached": shown(rule["value"]),
                "state": state,
                "price_per_mwh": rule.get("price_per_mwh") if rule["binding"] else None,
                "cost": rule.get("cost_per_year") if rule["binding"] else None,
            }
        )
    return rows
