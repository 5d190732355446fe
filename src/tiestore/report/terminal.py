"""A plan in a few lines of text."""

from pathlib import Path
from typing import Any

_SHOWN_SHORTFALLS = 12


def describe_proof(summary: dict[str, Any]) -> str:
    """The status in words, with the gap; shown wherever a plan is."""
    status, gap = summary["status"], summary.get("gap")
    if status == "infeasible":
        return "infeasible: no storage size meets every rule"
    if status == "no_solution":
        return "no_solution: the time ran out before any plan was found"
    if gap is None:
        return "feasible, NOT proven: the time ran out before there was a bound"
    if status == "optimal":
        return f"optimal: proven within {gap:.3%} of the best possible"
    return f"feasible, NOT proven optimal: it may cost up to {gap:.3%} more than the best possible"


def size_warnings(summary: dict[str, Any]) -> list[str]:
    return [
        f"{region} is at max_modules ({size['modules']}); a higher limit may give a cheaper plan"
        for region, size in summary["storage"].items()
        if size.get("at_max_modules")
    ]


def describe_plan(summary: dict[str, Any], folder: Path) -> str:
    lines = [f"Status  {describe_proof(summary)}"]
    if summary["status"] == "infeasible":
        lines += _describe_shortfalls(summary.get("shortfalls", []))
    elif summary["status"] == "no_solution":
        lines.append("Raise solver.time_limit_s, or use fewer days or units.")
    else:
        lines += _describe_sizes_and_costs(summary)
    return "\n".join([*lines, f"Files   {folder}"])


def _describe_sizes_and_costs(summary: dict[str, Any]) -> list[str]:
    width = max(map(len, [*summary["storage"], *summary["costs"]]))
    lines = ["Storage"]
    lines += [
        f"  {region:<{width}} {size['energy_mwh']:>10,.0f} MWh {size['power_mw']:>8,.0f} MW"
        f"  ({size['modules']} modules)"
        for region, size in summary["storage"].items()
    ]
    lines += [f"  Note: {warning}" for warning in size_warnings(summary)]
    lines.append(f"Cost a year, in {summary['currency']}, verified on the true cost curve")
    costs = {**summary["costs"], "total": summary["true_cost"]}
    lines += [f"  {kind.replace('_', ' '):<{width}} {cost:>16,.0f}" for kind, cost in costs.items()]
    bound = "none" if summary["bound"] is None else f"{summary['bound']:,.0f}"
    lines.append(
        f"Proof   objective {summary['objective']:,.0f}, bound {bound}, {summary['seconds']:.1f} s"
    )
    return lines


def _describe_shortfalls(shortfalls: list[dict[str, Any]]) -> list[str]:
    if not shortfalls:
        return [
            "No single shortfall was found to explain it. Check that storage fixed by min_modules "
            "does not age below its min_level."
        ]
    # They come in order of gravity by kind; within a kind, the largest are shown.
    kinds = list(dict.fromkeys(each["kind"] for each in shortfalls))
    worst = sorted(shortfalls, key=lambda each: (kinds.index(each["kind"]), -each["mw"]))
    lines = ["The least that would have to be given up:"]
    lines += [f"  {each['message']}" for each in worst[:_SHOWN_SHORTFALLS]]
    if len(worst) > _SHOWN_SHORTFALLS:
        lines.append(f"  … and {len(worst) - _SHOWN_SHORTFALLS} more, listed in summary.json")
    lines.append("What might help:")
    return lines + [f"  {remedy}" for remedy in dict.fromkeys(each["remedy"] for each in worst)]
