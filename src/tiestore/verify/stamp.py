"""Give a new plan the verifier's figures, or refuse it."""

from collections.abc import Mapping
from dataclasses import replace

from tiestore.errors import VerificationError
from tiestore.formats.case import Case
from tiestore.results.plan import Plan
from tiestore.verify import Verdict, verify
from tiestore.verify.horizon import StageFigures, horizon_violations, stage_violations
from tiestore.verify.ties import tie_notes


def with_verified_figures(
    case: Case, plan: Plan, rule_prices: Mapping[str, Mapping[str, float]] | None = None
) -> Plan:
    _require(verdict := verify(case, plan))
    answer = plan.answer
    sizes = answer.sizes.for_system(case.system).with_capacity(verdict.capacity_by_technology_mwh)
    rules = [rule | dict((rule_prices or {}).get(rule["key"], {})) for rule in verdict.rules]
    evaluation = answer.evaluation.changed(
        true_cost=verdict.true_cost,
        costs=verdict.costs,
        binding_lines=verdict.binding_lines,
        approval=verdict.approval,
        rules=[
            rule | {"binding": rule["binding"] or bool(rule.get("cost_per_year"))} for rule in rules
        ],
        **({"lost_mwh_per_year": verdict.lost_mwh_per_year} if case.is_history else {}),
    )
    if ties := verdict.curtailment_ties:
        evaluation = evaluation.changed(curtailment_ties=ties)
        answer = answer.changed(notes=[*answer.notes, *tie_notes(ties)])
    if verdict.sales:
        evaluation = evaluation.changed(sales=verdict.sales)
        answer = answer.changed(notes=[*answer.notes, *verdict.warnings])
    if case.additions:
        evaluation = evaluation.changed(custom_constraints=verdict.custom_constraints)
        answer = answer.changed(notes=[*answer.notes, *case.additions.notes])
    return replace(plan.with_answer(answer.changed(sizes=sizes, evaluation=evaluation)), case=case)


def with_verified_horizon(case: Case, plan: Plan, stages: Mapping[int, Plan]) -> Plan:
    """``stages`` are the plan's own, which have the verifier's figures already."""
    figures = {}
    for year, stage in stages.items():
        found, is_replay = stage.evaluation, stage.kind == "replay"
        costs = {
            kind: it for kind, it in found.costs.items() if not (is_replay and kind == "outages")
        }
        left_mwh = {key: size.capacity_left_mwh for key, size in stage.sizes.storage.items()}
        figures[year] = StageFigures(costs, left_mwh, found.lost_mwh_per_year or 0.0)
    _require(Verdict(stage_violations(case, plan) or horizon_violations(case, plan, figures)))
    return plan


def _require(verdict: Verdict) -> None:
    if not verdict.ok:
        raise VerificationError(
            "The solver's plan breaks these rules, so it is not kept. This is a fault in "
            f"Tiestore or the solver; please report it with the case.\n{verdict.describe()}"
        )
