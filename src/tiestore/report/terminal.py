"""A plan in a few lines of text."""

from pathlib import Path
from typing import Any

from tiestore.report.numbers import amount, share

_SHOWN_SHORTFALLS = 12
_SETBACKS = {
    "time": (
        "the time ran out",
        "Raise solver.time_limit_s or solver.gap, or use fewer days or units.",
    ),
    "node_limit": (
        "the solver reached a limit on its work",
        "Raise or remove the limit on nodes, iterations, solutions or memory in solver.options.",
    ),
    "numerical": (
        "the solver met numerical trouble",
        "Look for prices or limits many powers of ten from the rest, raise solver.gap, or try "
        "another solver.name.",
    ),
    "refused": (
        "the solver refused the model",
        "Lower any huge price or limit, such as 1e15; or check the solver's licence, or use highs.",
    ),
    "relaxation": (
        "the bound lets energy be wasted in ways that no plan can",
        "Lower economics.curtailment_cost_per_mwh, look for units that cannot ramp down with "
        "the load, or accept this gap.",
    ),
}


def describe_proof(summary: dict[str, Any]) -> str:
    """The status in words, with the gap; shown wherever a plan is."""
    status, gap = summary["status"], summary.get("gap")
    if status == "infeasible":
        return "infeasible: no storage size meets every rule"
    if status == "optimal":
        return f"optimal: proven within {gap:.3%} of the best possible"
    cause = _setback(summary)[0] + (f" ({said})" if (said := summary.get("solver_said")) else "")
    if status == "no_solution":
        return f"no_solution: {cause} before any plan was found"
    if gap is None:
        return f"feasible, NOT proven: {cause} before there was a bound"
    risk = f"it may cost up to {gap:.3%} more than the best possible"
    return f"feasible, NOT proven optimal: {risk}; {cause}"


def size_warnings(summary: dict[str, Any]) -> list[str]:
    return [
        f"{name} is at max_modules ({size['modules']}); a higher limit may give a cheaper plan"
        for name, size in storage_rows(summary).items()
        if size.get("at_max_modules")
    ]


def storage_rows(summary: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """One for each region, or for each of its technologies if it has several."""
    return {
        f"{region} {name}".strip(): part
        for region, size in summary["storage"].items()
        for name, part in size.get("technologies", {"": size}).items()
    }


def added_rows(summary: dict[str, Any]) -> dict[str, str]:
    """The candidates, built or not."""
    added = summary.get("added", {})
    rows = {
        f"{region} {kind}": f"{count} unit{'s' * (count != 1)}"
        for region, kinds in added.get("units", {}).items()
        for kind, count in kinds.items()
    }
    for key, label in (("wind_mw", "{} wind"), ("pv_mw", "{} PV"), ("link_mw", "link {}")):
        rows |= {label.format(name): f"{amount(mw)} MW" for name, mw in added.get(key, {}).items()}
    return rows


def approval_rows(summary: dict[str, Any]) -> dict[str, str]:
    """What an approval asks for, a year."""
    if not (figures := summary.get("approval")):
        return {}
    rows = {
        f"Link {name}": f"{amount(link['delivered_mwh'])} MWh delivered, "
        f"{amount(link['link_hours'])} hours, {amount(link['loss_mwh'])} MWh lost on the way"
        for name, link in figures["links"].items()
    }
    for name, region in figures["regions"].items():
        parts = [f"{share(region['curtailed_share'])} curtailed"] * (
            region["curtailed_share"] is not None
        )
        parts += [f"{share(region['renewable_share'])} renewable"] * bool(region["renewable_share"])
        parts += [f"{amount(region['co2_t'])} t of CO2"] * bool(region["co2_t"])
        parts += [
            f"{cycles:,.0f} {each} cycles"
            for each, cycles in region["storage_cycles"].items()
            if cycles is not None
        ]
        rows |= {f"Region {name}": ", ".join(parts)} if parts else {}
    if (per_mwh := figures["cost_per_delivered_mwh"]) is not None:
        rows["Cost per MWh"] = (
            f"{amount(per_mwh, 4)} {summary['currency']}, of what "
            f"{' and '.join(figures['bases'])} delivers"
        )
    return rows


def rule_rows(summary: dict[str, Any]) -> dict[str, str]:
    rows = {}
    for rule in summary.get("rules", []):
        shown = share if rule["key"].endswith("_share") else amount
        state = "MISSED" if rule["missed_mwh"] else "binds" if rule["binding"] else "has room"
        text = f"{shown(rule['value'])} against {shown(rule['limit'])}: {state}"
        if rule["binding"] and rule.get("price_per_mwh"):
            text += f", at {amount(rule['price_per_mwh'], 3)} a MWh"
        if rule.get("cost_per_year"):
            text += f", and costs {amount(rule['cost_per_year'])} a year"
        rows[rule["key"]] = text
    return rows


def describe_plan(summary: dict[str, Any], folder: Path) -> str:
    lines = [f"Status  {describe_proof(summary)}"]
    if summary["status"] in ("feasible", "no_solution"):
        lines.append(_setback(summary)[1])
    if summary["status"] == "infeasible":
        lines += _describe_shortfalls(summary.get("shortfalls", []))
    elif summary["status"] != "no_solution":
        lines += _describe_sizes_and_costs(summary)
    lines += [f"Note    {note}" for note in summary.get("notes", [])]
    return "\n".join([*lines, f"Files   {folder}"])


def describe_sizes(summary: dict[str, Any]) -> list[str]:
    sizes = {
        name: f"{amount(size['energy_mwh']):>8} MWh {amount(size['power_mw']):>8} MW  "
        f"({size['modules']} modules"
        + (
            f", beside {amount(size['existing_mwh'])} MWh that exist)"
            if size.get("existing_mwh")
            else ")"
        )
        for name, size in storage_rows(summary).items()
    }
    notes = [f"  Note: {warning}" for warning in size_warnings(summary)]
    return section("Storage", sizes) + notes + section("Also built", added_rows(summary))


def section(title: str, rows: dict[str, str]) -> list[str]:
    width = max(map(len, rows), default=0)
    return [title, *(f"  {label:<{width}}  {text}" for label, text in rows.items())] if rows else []


def _setback(summary: dict[str, Any]) -> tuple[str, str]:
    return _SETBACKS.get(summary.get("stopped_by", "time"), _SETBACKS["time"])


def _describe_sizes_and_costs(summary: dict[str, Any]) -> list[str]:
    costs = {kind: cost for kind, cost in summary["costs"].items() if cost} | {
        "total": summary["true_cost"]
    }
    rows = {
        kind.replace("_", " ").replace(" om", " O&M").replace("co2", "CO2"): f"{amount(cost):>16}"
        for kind, cost in costs.items()
    }
    lines = describe_sizes(summary)
    lines += section(
        f"Cost a year, in {summary['currency']}, verified on the true cost curve", rows
    )
    lines += section("A year", approval_rows(summary)) + section("Rules", rule_rows(summary))
    if "lost_mwh_per_year" in summary:
        lines.append(f"Lost    {amount(summary['lost_mwh_per_year'])} MWh of load a year")
    objective, bound = (amount(summary[key], 6) for key in ("objective", "bound"))
    return [*lines, f"Proof   objective {objective}, bound {bound}, {summary['seconds']:.1f} s"]


def _describe_shortfalls(shortfalls: list[dict[str, Any]]) -> list[str]:
    if not shortfalls:
        return ["No cause was found in the time allowed for it. Try the case on one day at a time."]
    # They come in order of gravity by kind; within a kind, the largest are shown.
    kinds = list(dict.fromkeys(each["kind"] for each in shortfalls))
    worst = sorted(shortfalls, key=lambda each: (kinds.index(each["kind"]), -each["mw"]))
    lines = ["The least that would have to be given up:"]
    lines += [f"  {each['message']}" for each in worst[:_SHOWN_SHORTFALLS]]
    if len(worst) > _SHOWN_SHORTFALLS:
        lines.append(f"  … and {len(worst) - _SHOWN_SHORTFALLS} more, listed in summary.json")
    lines.append("What might help:")
    return lines + [f"  {remedy}" for remedy in dict.fromkeys(each["remedy"] for each in worst)]
