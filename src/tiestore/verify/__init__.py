"""Recheck a plan against its case, and recompute its cost on the true curve.

Nothing here imports the model or the solver, so that a fault there cannot hide itself.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tiestore.formats.case import Case
from tiestore.results.evaluation import CurtailmentTie, CustomOutcome, SaleYear
from tiestore.results.plan import Plan
from tiestore.results.project import Project
from tiestore.verify.audit import Audit, IncompletePlanError
from tiestore.verify.candidates import check_candidates
from tiestore.verify.claims import check_approval, check_claims, sampled_loss_mwh
from tiestore.verify.counted_units import check_counted_units
from tiestore.verify.custom import check_custom, describe_custom_miss
from tiestore.verify.horizon import StageFigures, horizon_violations, mean_costs, stage_violations
from tiestore.verify.lines import check_lines
from tiestore.verify.links import check_links
from tiestore.verify.prices import check_prices
from tiestore.verify.regions import check_region, check_supplies
from tiestore.verify.sales import check_sales, trade_warnings
from tiestore.verify.storage import check_storage
from tiestore.verify.ties import curtailment_ties
from tiestore.verify.units import check_availability, check_units, pay_for_fuel
from tiestore.verify.yearly import approval, describe_miss, region_year, rule_table

_SHOWN = 20


@dataclass(frozen=True)
class Verdict:
    violations: list[str]
    """One sentence for each rule that is broken, naming its worst hour."""
    costs: dict[str, float] = field(default_factory=dict)
    """A year's cost by kind."""
    capacity_by_technology_mwh: dict[tuple[str, str], float] = field(default_factory=dict)
    binding_lines: list[str] = field(default_factory=list)
    approval: dict[str, Any] = field(default_factory=dict)
    rules: list[dict[str, Any]] = field(default_factory=list)
    breaches_mwh: dict[str, float] = field(default_factory=dict)
    """In a replay, the energy a year that was not sent, was spilled, overloaded a line, or was
    in storage at the start and not at the end."""
    lost_mwh_per_year: float = 0.0
    custom_constraints: list[CustomOutcome] = field(default_factory=list)
    breached: frozenset[str] = frozenset()
    """The breaches that are more than rounding in some hour."""
    costs_by_day: dict[str, np.ndarray] = field(default_factory=dict, compare=False, repr=False)
    """By kind: each day's part of ``costs``. Capital and other yearly amounts are not here."""
    curtailment_ties: list[CurtailmentTie] = field(default_factory=list)
    sales: list[SaleYear] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    salvage: dict[tuple[str, str], float] = field(default_factory=dict)
    """By region and technology: what it fetches at the end of its life."""
    use: dict[tuple[str, str], tuple[float, float]] = field(default_factory=dict)
    """For storage that ages: its mean level, and the share of its life that a year uses."""

    @property
    def ok(self) -> bool:
        return not self.violations

    @property
    def true_cost(self) -> float:
        return sum(self.costs.values())

    @property
    def capacity_left_mwh(self) -> dict[str, float]:
        """By region."""
        left = self.capacity_by_technology_mwh
        return {
            name: sum(left[key] for key in left if key[0] == name)
            for name in self.approval.get("regions", {})
        }

    def describe(self) -> str:
        lines = self.violations[:_SHOWN]
        if len(self.violations) > _SHOWN:
            lines.append(f"… and {len(self.violations) - _SHOWN} more")
        return "\n".join(f"  {line}" for line in lines)


def verify(case: Case, plan: Plan) -> Verdict:
    if not plan.solved:
        return Verdict([f"the plan's status is {plan.status}, so it has no schedule to check"])
    if "stages" in plan.summary:
        return _verify_stages(case, plan)
    capacity_mwh: dict[tuple[str, str], float] = {}
    binding_lines, years, sales = [], {}, list[SaleYear]()
    try:
        audit = Audit(case, plan)
        check_candidates(audit)
        check_links(audit)
        for name, region in case.system.regions.items():
            for kind in region.thermal:
                (check_counted_units if plan.kind == "bound" else check_units)(audit, name, kind)
                check_availability(audit, name, kind)
                pay_for_fuel(audit, name, kind)
            capacity_mwh |= {(name, each): mwh for each, mwh in check_storage(audit, name).items()}
            check_supplies(audit, name)
            sales += check_sales(audit, name)
            check_region(audit, name)
            binding_lines += check_lines(audit, name)
            years[name] = region_year(audit, name)
        custom = check_custom(audit)
        if plan.kind == "bound" and len(plan.prices):
            check_prices(audit)
    except IncompletePlanError as error:
        return Verdict([str(error)])
    sampled_mwh, price = sampled_loss_mwh(audit), case.system.economics.lost_load_cost_per_mwh or 0
    if sampled_mwh * price:
        audit.costs["outages"] = sampled_mwh * price
    lost_mwh = sampled_mwh + sum(year["lost_mwh"] for year in years.values())
    figures, rules = approval(audit, years, sales), rule_table(audit, years, lost_mwh, sales)
    breaches = {
        name: mwh for name, mw in audit.breaches_mw.items() if (mwh := audit.yearly(mw)) > 0
    }
    if penalty := sum(breaches.values()) * price:
        audit.costs["breaches"] = penalty
        for name in breaches:
            audit.costs_by_hour["breaches"] += audit.breaches_mw[name] * price * audit.weight
    # An operator without foresight may miss a yearly rule, but the summary must own up to it.
    admitted = plan.summary.get("missed_rules", []) if plan.kind == "replay" else []
    audit.violations += [
        describe_miss(rule) for rule in rules if rule["missed_mwh"] and rule["key"] not in admitted
    ]
    audit.violations += [
        describe_custom_miss(rule)
        for rule in custom
        if rule.status == "missed" and rule.key not in admitted
    ]
    check_claims(audit, lost_mwh)
    check_approval(audit, figures)
    return Verdict(
        audit.violations,
        audit.costs,
        capacity_mwh,
        binding_lines,
        figures,
        rules,
        breaches,
        lost_mwh,
        custom,
        frozenset(name for name in breaches if audit.breaches_mw[name].max() > audit.tolerance),
        audit.costs_by_day(),
        [] if audit.violations else curtailment_ties(audit),
        sales,
        trade_warnings(audit),
        audit.salvage,
        audit.use,
    )


def _verify_stages(case: Case, plan: Plan) -> Verdict:
    """Costs and lost load are the weighted means, and all other figures the first stage's."""
    if violations := stage_violations(case, plan):
        return Verdict(violations)
    project, verdicts = Project(case, plan.answer.staging.fade_tables), {}
    for year in project.ends:
        stage = plan.stage(year, project)
        assert stage.case
        verdicts[year] = verify(stage.case, stage)
        violations += [f"stage {year}: {each}" for each in verdicts[year].violations]
    if not all(each.costs for each in verdicts.values()):
        return Verdict(violations)
    figures = {
        year: StageFigures(each.costs, each.capacity_by_technology_mwh, each.lost_mwh_per_year)
        for year, each in verdicts.items()
    }
    costs, lost_mwh = mean_costs(case, figures)
    violations += horizon_violations(case, plan, figures)
    first = verdicts[project.first]
    return replace(first, violations=violations, costs=costs, lost_mwh_per_year=lost_mwh)
