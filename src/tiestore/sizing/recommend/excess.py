"""Where the distance between a replay and its bound lies: in which cost lines, and which weeks."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from tiestore.formats.case import Case
from tiestore.results.evaluation import Excess, WeekExcess
from tiestore.results.plan import Plan
from tiestore.sizing.recommend.history_case import dates_of
from tiestore.sizing.recommend.trials import Trial
from tiestore.verify import verify
from tiestore.verify.claims import cost_rounding

EXPLAINED_FROM = 0.1
_WEEK, _WORST_WEEKS = 7, 5
# The bound's dispatch has one line for all that a running unit costs.
_COUNTED_AS = dict.fromkeys(("deep_regulation", "fatigue", "oil"), "fuel") | {"salvage": "storage"}


def excess_over_bound(case: Case, trial: Trial, bound: Plan) -> Excess | None:
    """None unless the replay is more than a tenth above the bound."""
    least, rounding = bound.optimised.proof.bound, cost_rounding(trial.verdict.costs)
    if least is None or trial.replayed_cost - least <= max(EXPLAINED_FROM * abs(least), rounding):
        return None
    replayed, foreseen = trial.verdict, verify(case, bound)
    lines = _difference(replayed.costs | {"outages": trial.outage_cost}, foreseen.costs)
    lines["bound_gap"] = foreseen.true_cost - least
    by_day = _difference(replayed.costs_by_day, foreseen.costs_by_day)
    dates = dates_of(case)
    weeks = []
    for days in np.split(np.arange(len(dates)), range(_WEEK, len(dates), _WEEK)):
        own = {line: float(costs[days].sum()) for line, costs in by_day.items()}
        if (cost := sum(own.values())) > rounding:
            first, last = map(str, dates[days[[0, -1]]])
            main_line = max(own, key=own.__getitem__)
            weeks.append(WeekExcess(first_day=first, last_day=last, cost=cost, main_line=main_line))
    largest_first = sorted(lines.items(), key=lambda each: -each[1])
    return Excess(
        cost=trial.replayed_cost - least,
        lines={line: cost for line, cost in largest_first if abs(cost) > rounding},
        worst_weeks=sorted(weeks, key=lambda week: -week.cost)[:_WORST_WEEKS],
    )


def _difference(one: Mapping, other: Mapping) -> dict:
    lines: dict = defaultdict(float)
    for sign, costs in ((1, one), (-1, other)):
        for kind, cost in costs.items():
            lines[_COUNTED_AS.get(kind, kind)] += sign * cost
    return lines
