"""The recommendation in a few lines of text."""

from pathlib import Path
from textwrap import fill
from typing import Any

from tiestore.report.numbers import amount
from tiestore.report.terminal import (
    approval_rows,
    describe_plan,
    describe_proof,
    describe_sizes,
    rule_rows,
    section,
)

_WIDTH = 100
_BREACHES = {
    "unsent": "had to be sent, and was not there",
    "spilled": "had nowhere to go",
    "overload": "overloaded a line",
}


def describe_recommendation(
    summary: dict[str, Any], paper: dict[str, Any] | None, folder: Path
) -> str:
    """``paper`` is the summary of the paper's plan, as the same operator ran it."""
    if summary["status"] in ("infeasible", "no_solution"):
        return f"There is no recommendation.\n{describe_plan(summary, folder)}"
    if summary.get("replayed_cost") is None:
        title = "The cheapest sizes with foresight. None was replayed, as sizing.replays is 0."
        return f"{title}\n{describe_plan(summary, folder)}"
    title = (
        "Recommendation"
        if summary["meets_rules"]
        else "NO SIZE that was replayed meets every rule. The nearest"
    )
    lines = [f"{title}, from {amount(summary['hours'])} hours of history", *describe_sizes(summary)]
    lines += section(f"Cost a year, in {summary['currency']}", _cost_rows(summary))
    lines += section("A year, as replayed", _year_rows(summary) | approval_rows(summary))
    missed = {
        key: f"MISSED, by {amount(mwh)} MWh a year" for key, mwh in summary["missed_mwh"].items()
    }
    rules = rule_rows(summary)
    lines += section(
        "Rules",
        rules | {key: text for key, text in missed.items() if "MISSED" not in rules.get(key, "")},
    )
    if paper and paper.get("replayed_cost") is not None:
        lines += section("The paper's plan, run by the same operator", _paper_rows(paper, summary))
    lines += [
        fill(note, _WIDTH, initial_indent="Note    ", subsequent_indent=" " * 8)
        for note in summary["notes"]
    ]
    return "\n".join([*lines, f"Files   {folder}"])


def _cost_rows(summary: dict[str, Any]) -> dict[str, str]:
    cost, bound, gap = summary["replayed_cost"], summary["bound"], summary["replayed_gap"]
    level = 100 * summary["confidence"]
    rows = {"As replayed": f"{amount(cost):>16}  with forecasts only, and reserves at {level:g}%"}
    if bound is not None:
        above = f"; the replay is {gap:.1%} above it" if gap is not None and gap >= 0 else ""
        rows["Bound"] = f"{amount(bound):>16}  no operator meets the rules for less{above}"
    if summary["status"] != "optimal":
        rows["Bound's sizes"] = describe_proof(summary)
    return rows


def _year_rows(summary: dict[str, Any]) -> dict[str, str]:
    rows = _lost_rows(summary)
    for kind, mwh in summary["breaches_mwh"].items():
        if kind in _BREACHES and round(mwh):
            rows[kind.capitalize()] = f"{amount(mwh)} MWh {_BREACHES[kind]}"
    return rows


def _paper_rows(paper: dict[str, Any], recommended: dict[str, Any]) -> dict[str, str]:
    sizes = " + ".join(
        f"{amount(size['energy_mwh'])} {name}" for name, size in paper["storage"].items()
    )
    ours, cost = recommended["replayed_cost"], paper["replayed_cost"]
    more = (
        f", {abs(cost - ours) / abs(ours):.1%} {'more' if cost >= ours else 'less'}" if ours else ""
    )
    rows = {"Storage, MWh": sizes, "Cost a year": f"{amount(cost)}{more}", **_lost_rows(paper)}
    return rows | ({"Misses": ", ".join(paper["missed_rules"])} if paper["missed_rules"] else {})


def _lost_rows(summary: dict[str, Any]) -> dict[str, str]:
    rows = {"Lost load": _lost(summary)}
    if outages := summary.get("outages"):
        rows["With outages"] = (
            f"{amount(outages['added_lost_mwh_per_year'])} ± {amount(outages['eue_mwh_se'])} "
            "MWh more"
        )
    return rows


def _lost(summary: dict[str, Any]) -> str:
    mwh, days = summary["lost_mwh_per_year"], summary["lost_days_per_year"]
    if not (mwh and days):
        return "none"
    load_mwh = sum(region["load_mwh"] for region in summary["approval"]["regions"].values())
    return f"{amount(mwh)} MWh ({100 * mwh / load_mwh:.2g}% of the load), on {amount(days, 2)} days"
