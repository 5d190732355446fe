"""Give a new plan the verifier's figures, or refuse it."""

from collections.abc import Mapping

from tiestore.errors import VerificationError
from tiestore.formats.case import Case
from tiestore.results.plan import Plan
from tiestore.results.sizes import Sizes
from tiestore.verify import Verdict, verify


def add_verified_figures(
    case: Case, plan: Plan, rule_prices: Mapping[str, Mapping[str, float]] | None = None
) -> Verdict:
    verdict = verify(case, plan)
    if not verdict.ok:
        raise VerificationError(
            "The solver's plan breaks these rules, so it is not kept. This is a fault in "
            f"Tiestore or the solver; please report it with the case.\n{verdict.describe()}"
        )
    sizes = Sizes.of_summary(case.system, plan.summary)
    rules = [rule | dict((rule_prices or {}).get(rule["key"], {})) for rule in verdict.rules]
    plan.summary |= {
        **sizes.with_capacity(verdict.capacity_by_technology_mwh).summary(case.system),
        "true_cost": verdict.true_cost,
        "costs": verdict.costs,
        "binding_lines": verdict.binding_lines,
        "approval": verdict.approval,
        "rules": [
            rule | {"binding": rule["binding"] or bool(rule.get("cost_per_year"))} for rule in rules
        ],
    }
    return verdict
