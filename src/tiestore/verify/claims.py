"""Whether what a summary says agrees with its schedule."""

from typing import Any

from tiestore.results.plan import Plan
from tiestore.verify.audit import Audit

_COST_TOLERANCE = 1e-5
_FIGURE_TOLERANCE = 1e-3
_SAMPLED = "beyond_dispatch_mwh_per_year"


def cost_rounding(costs: dict[str, float]) -> float:
    """How far two reckonings of these costs may differ. Lines that cancel still round."""
    return _COST_TOLERANCE * sum(map(abs, costs.values()))


def sampled_loss_mwh(audit: Audit) -> float:
    """A year's load that outages lose beyond a bound's tables. It is sampled, so taken as given."""
    outages = audit.plan.summary.get("outages") if audit.kind == "bound" else None
    if outages is None:
        return 0.0
    stated = outages.get(_SAMPLED) if isinstance(outages, dict) else None
    if isinstance(stated, int | float) and 0 <= stated < float("inf"):
        return float(stated)
    audit.violations.append(f"summary.json: outages.{_SAMPLED} must be a number, 0 or more")
    return 0.0


def check_approval(audit: Audit, figures: dict[str, Any]) -> None:
    """A summary that states no cost is taken to make no claims about its schedule."""

    def compare(key: str, stated: Any, found: Any) -> None:
        if isinstance(stated, dict) and isinstance(found, dict):
            for name in [name for name in found if name in stated]:
                compare(f"{key}.{name}", stated[name], found[name])
        elif isinstance(stated, int | float) and isinstance(found, int | float):
            is_energy = key.endswith(("_mwh", "_t"))
            rounding = audit.tolerance * audit.hours_a_year if is_energy else _FIGURE_TOLERANCE
            if not abs(stated - found) <= rounding + _FIGURE_TOLERANCE * abs(found):
                wrong.append(f"summary.json: {key} is not the schedule's {found:,.10g}")

    wrong: list[str] = []
    if audit.plan.summary.get("true_cost") is not None and not audit.violations:
        stated = audit.plan.summary.get("approval")
        is_earlier = isinstance(stated, dict) and "reverse_mwh" not in stated
        compare("approval", stated, _delivered_both_ways(figures) if is_earlier else figures)
    audit.violations += wrong


def _delivered_both_ways(figures: dict[str, Any]) -> dict[str, Any]:
    """As the releases that gave no ``reverse_mwh`` counted it."""
    links = {name: _delivered_both_ways(link) for name, link in figures.get("links", {}).items()}
    both_mwh = figures["delivered_mwh"] + figures["reverse_mwh"]
    return figures | {"delivered_mwh": both_mwh, "links": links}


def check_claims(audit: Audit, lost_mwh: float) -> None:
    audit.violations += false_claims(audit.plan, audit.costs, lost_mwh, audit.tolerance)


def false_claims(
    plan: Plan, costs: dict[str, float], lost_mwh: float, tolerance_mwh: float
) -> list[str]:
    summary, true_cost, found = plan.summary, sum(costs.values()), []
    numbers = {key: value for key, value in summary.items() if isinstance(value, int | float)}
    tolerance = cost_rounding(costs)
    if abs(numbers.get("true_cost", true_cost) - true_cost) > tolerance:
        found.append(
            f"summary.json: true_cost is {numbers['true_cost']:,.10g}, but the schedule costs "
            f"{true_cost:,.10g}"
        )
    if abs(numbers.get("lost_mwh_per_year", lost_mwh) - lost_mwh) > tolerance_mwh + 1e-6 * lost_mwh:
        found.append(f"summary.json: lost_mwh_per_year is not the schedule's {lost_mwh:,.10g}")
    if plan.kind == "replay":
        return found
    if {"bound", "objective", "gap"} <= numbers.keys():
        distance = numbers["objective"] - numbers["bound"]
        base = numbers.get("gap_base", abs(numbers["objective"]))
        if not -tolerance <= distance <= numbers["gap"] * base + tolerance:
            found.append("summary.json: objective, bound and gap do not agree")
    key = "true_bound" if plan.kind == "days" else "bound"
    if numbers.get(key, true_cost) > true_cost + tolerance:
        found.append(
            f"summary.json: {key} is {numbers[key]:,.10g}, but this very schedule costs only "
            f"{true_cost:,.10g}"
        )
    return found
