"""Recheck a plan against its case, and recompute its cost on the true curve.

Nothing here imports the model or the solver, so that a fault there cannot hide itself.
"""

from dataclasses import dataclass, field

from tiestore.formats.case import Case
from tiestore.formats.plan import Plan
from tiestore.verify.audit import Audit, IncompletePlanError
from tiestore.verify.lines import check_lines
from tiestore.verify.links import check_links
from tiestore.verify.regions import check_region
from tiestore.verify.storage import check_storage
from tiestore.verify.units import check_units

_SHOWN = 20
_COST_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Verdict:
    violations: list[str]
    """One sentence for each rule that is broken, naming its worst hour."""
    costs: dict[str, float] = field(default_factory=dict)
    """A year's cost by kind."""
    capacity_left_mwh: dict[str, float] = field(default_factory=dict)
    binding_lines: list[str] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return not self.violations

    @property
    def true_cost(self) -> float:
        return sum(self.costs.values())

    def describe(self) -> str:
        lines = self.violations[:_SHOWN]
        if len(self.violations) > _SHOWN:
            lines.append(f"… and {len(self.violations) - _SHOWN} more")
        return "\n".join(f"  {line}" for line in lines)


def verify(case: Case, plan: Plan) -> Verdict:
    if not plan.solved:
        return Verdict([f"the plan's status is {plan.status}, so it has no schedule to check"])
    capacity_left_mwh, binding_lines = {}, []
    try:
        audit = Audit(case, plan)
        check_links(audit)
        for region in case.system.regions:
            check_units(audit, region)
            capacity_left_mwh[region] = check_storage(audit, region)
            check_region(audit, region)
            binding_lines += check_lines(audit, region)
    except IncompletePlanError as error:
        return Verdict([str(error)])
    _check_claims(audit)
    return Verdict(audit.violations, audit.costs, capacity_left_mwh, binding_lines)


def _check_claims(audit: Audit) -> None:
    summary, true_cost = audit.plan.summary, sum(audit.costs.values())
    numbers = {key: value for key, value in summary.items() if isinstance(value, int | float)}
    tolerance = _COST_TOLERANCE * max(abs(true_cost), 1.0)
    if abs(numbers.get("true_cost", true_cost) - true_cost) > tolerance:
        audit.violations.append(
            f"summary.json: true_cost is {numbers['true_cost']:,.0f}, but the schedule costs "
            f"{true_cost:,.0f}"
        )
    if {"bound", "objective", "gap"} <= numbers.keys():
        distance = numbers["objective"] - numbers["bound"]
        if not -tolerance <= distance <= numbers["gap"] * abs(numbers["objective"]) + tolerance:
            audit.violations.append("summary.json: objective, bound and gap do not agree")
