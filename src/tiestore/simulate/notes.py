"""What a replay's result must say of how it was run."""

from tiestore.formats.case import Case
from tiestore.results.sizes import Sizes
from tiestore.simulate.built_system import BuiltSystem
from tiestore.simulate.custom import steered_rows
from tiestore.simulate.guide_lp import year_count
from tiestore.simulate.hourly_rules import HourlyRules


def operator_notes(case: Case, sizes: Sizes) -> list[str]:
    return [*_own_guide(case, sizes), *_unseen_rules(case)]


def _own_guide(case: Case, sizes: Sizes) -> list[str]:
    if year_count(case.days.sizes["hour"]) > 1 or not BuiltSystem(case, sizes).is_long.any():
        return []
    return [
        "Long storage, water, obligations and yearly rules follow a seasonal guide. With under two "
        "years of history it is this history's own, smoothed over two weeks, which flatters the "
        "replay. With more, each year's guide comes from the others."
    ]


def _unseen_rules(case: Case) -> list[str]:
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
