"""All that a plan or a sizing reports, as tables."""

from typing import Any

import pandas as pd

from tiestore.formats.case import Case
from tiestore.report.excess import cost_name
from tiestore.report.numbers import amount, share
from tiestore.report.pages.parts import PageTable, Part, Text
from tiestore.report.standing import breach_rows
from tiestore.report.terminal import candidate_rows, custom_limit, custom_state, rule_state
from tiestore.results.answer import Answer, Optimised, Replayed
from tiestore.results.evaluation import Evaluation
from tiestore.results.plan import Plan
from tiestore.results.shares import cost_share
from tiestore.schema.config import BOUND

_RULE_PRICES = (
    " A rule's price is what its last MWh costs; its cost is what dropping it would save, with the "
    "commitment held and the sizes free."
)
_REGION_KEYS = (
    *("load_mwh", "lost_mwh", "wind_and_pv_mwh", "curtailed_share", "renewable_share", "co2_t"),
    "cost",
)


def detail_parts(name: str, answer: Answer) -> list[PageTable]:
    """``name`` starts the name of each table's sheet."""
    evaluation, approval = answer.evaluation, answer.evaluation.approval
    is_on_days = isinstance(answer, Optimised) and answer.dispatch == "days"
    regions = [
        {"region": region, **{key: getattr(year, key) for key in _REGION_KEYS}}
        for region, year in (approval.regions if approval else {}).items()
    ]
    links = [
        {"link": link, **year.stored()}
        for link, year in (approval.links if approval else {}).items()
    ]
    added = [
        {"candidate": each, "built": text} for each, text in candidate_rows(answer.sizes).items()
    ]
    tables = {
        "storage": (
            _storage(answer),
            "Storage. Capacity left is what ageing leaves of all of it.",
        ),
        "candidates": (added, "What else was on offer."),
        "costs": (
            _costs(evaluation),
            "The whole system's cost a year, rechecked on the true cost curve. Capital is paid as "
            "an annuity of the purchase price."
            + " What is earned is negative, and so is a profit."
            * bool(evaluation.sales),
        ),
        "sales": (
            [it.model_dump(exclude={"obligations"}) for it in evaluation.sales],
            "What each buyer takes and pays in a year.",
        ),
        **_excess_tables(answer),
        "regions": (regions, "A year in each region."),
        "links": (
            links,
            "A year on each link. Its hours are the energy sent, both ways, over its rating.",
        ),
        "rules": (
            _rules(evaluation),
            "Yearly rules." + _RULE_PRICES * is_on_days,
        ),
        "breaches": (
            [{"breach": kind, "state": text} for kind, text in breach_rows(answer).items()],
            "Limits that the operator could not keep. The bound keeps them all.",
        ),
        "custom rules": (_custom_rules(evaluation), "Constraints from extra_functionality."),
    }
    return [
        PageTable(f"{name} {key}", pd.DataFrame(rows), caption)
        for key, (rows, caption) in tables.items()
        if rows
    ]


def answer_notes(answer: Answer) -> list[Part]:
    lines = answer.evaluation.binding_lines
    return note_parts(answer.notes + [f"Lines at their limit: {', '.join(lines)}."] * bool(lines))


def note_parts(notes: list[str]) -> list[Part]:
    return [Text("", "Notes", items=tuple(notes))] if notes else []


def bound_rule_parts(bound: Evaluation) -> list[Part]:
    """Only the bound prices a yearly rule."""
    rows = [row for row in _rules(bound) if row["price_per_mwh"]]
    caption = "The rules that bind with foresight, and what the last MWh of each costs."
    return [PageTable("bound rules", pd.DataFrame(rows), caption)] if rows else []


def shown_answers(table: pd.DataFrame) -> pd.DataFrame:
    """No name is given to two figures: the bound is not its dispatch's cost, and a replay's cost
    in the search is not the verified one."""
    if "answer" in table:
        return table.replace({"answer": {BOUND: "the bound's sizes, with foresight"}})
    if "verified_cost" in table:
        names = {"cost": "adjusted_cost", "verified_cost": "cost"}
        return table.drop(columns=["capex", "capex_annuity"]).rename(columns=names)
    return table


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


def _storage(answer: Answer) -> list[dict[str, Any]]:
    approval = answer.evaluation.approval
    return [
        {
            "region": region,
            "technology": technology,
            "modules": size.count,
            "energy_mwh": size.energy_mwh,
            "power_mw": size.power_mw,
            "existing_mwh": size.existing_mwh or None,
            "existing_mw": size.existing_mw if size.existing_mwh else None,
            "capacity_left_mwh": size.capacity_left_mwh,
            "duration_h": size.energy_mwh / size.power_mw if size.power_mw else None,
            "cycles_a_year": approval and approval.regions[region].storage_cycles[technology],
        }
        for (region, technology), size in answer.sizes.storage.items()
    ]


def _costs(evaluation: Evaluation) -> list[dict[str, Any]]:
    costs = {kind: cost for kind, cost in evaluation.costs.items() if cost}
    total = sum(costs.values())
    return [
        {
            "line": cost_name(kind),
            "cost": cost,
            "share_of_total": cost_share(cost, total, costs.values()),
        }
        for kind, cost in (costs | {"total": total}).items()
    ]


def _excess_tables(answer: Answer) -> dict[str, tuple[list[dict[str, Any]], str]]:
    if not isinstance(answer, Replayed) or not (excess := answer.operation.excess):
        return {}
    lines = [
        {"line": cost_name(line), "cost": cost, "share_of_it": cost / excess.cost}
        for line, cost in excess.lines.items()
    ]
    weeks = [
        week.stored()
        | {"main_line": cost_name(week.main_line), "share_of_it": week.cost / excess.cost}
        for week in excess.worst_weeks
    ]
    return {
        "excess": (lines, "What the replay costs a year over the bound, line by line."),
        "excess weeks": (weeks, "The weeks that hold most of that, in running costs."),
    }


def _custom_rules(evaluation: Evaluation) -> list[dict[str, Any]]:
    return [
        {
            "rule": rule.name,
            "limit": custom_limit(rule) if rule.rows else "",
            "reached": amount(rule.value) if rule.rows else "",
            "state": custom_state(rule),
        }
        for rule in evaluation.custom_constraints
    ]


def _rules(evaluation: Evaluation) -> list[dict[str, Any]]:
    rows = []
    for rule in evaluation.rules:
        shown = share if rule.is_share else amount
        rows.append(
            {
                "rule": rule.key,
                "limit": shown(rule.limit),
                "reached": shown(rule.value),
                "state": rule_state(rule),
                "price_per_mwh": rule.price_per_mwh if rule.binding else None,
                "cost": rule.cost_per_year if rule.binding else None,
            }
        )
    return rows
