"""What the operator cannot follow of a user's constraints."""

from tiestore.formats.case import Case
from tiestore.simulate.custom import steered_rows
from tiestore.simulate.hourly_rules import HourlyRules


def operator_notes(case: Case) -> list[str]:
    if (additions := case.additions) is None:
        return []
    is_blind = ~additions.is_on_sizes
    is_blind[steered_rows(case, additions)] = False
    if rules := HourlyRules.of(additions):
        is_blind[rules.rows] = False
    names = [f"'{each.name}'" for each in additions.constraints if is_blind[each.places].any()]
    if not names:
        return []
    costs = ", nor the costs that follow from it" * bool(additions.cost[additions.own].any())
    return [
        f"The operator does not see {' or '.join(names)} of extra_functionality{costs}. That is "
        "only rechecked and counted after each replay."
    ]
