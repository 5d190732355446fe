"""What given sizes cost over every hour of history, to an operator who knows the future."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from tiestore.formats.case import Case
from tiestore.results.sizes import Sizes
from tiestore.sizing.benders.fitting import fit_one_way
from tiestore.sizing.benders.search import BendersSearch, Checks
from tiestore.sizing.problem import size_columns
from tiestore.sizing.searches import Searches, workers
from tiestore.verify.custom import broken_size_rules

# These costs are compared over steps far wider than a module.
_TIMES_SIZE_GAP = 3


class ForesightCost(NamedTuple):
    cost: float
    lost_mwh_per_year: float
    meets_rules: bool
    """If not, ``cost`` leaves out what is missed."""


def cost_at(case: Case, choices: Sequence[Sizes], outage_samples: int = 0) -> list[ForesightCost]:
    """To within the case's gap, and a few percent of the yearly cost of the largest sizes.

    Outages count for what they add to the load lost, on the samples of a sizing that drew so many.
    """
    with workers(case) as pool:
        searches, results = Searches(case, pool), []
        search = None
        for sizes in choices:
            while search is None or (result := _cost(searches, search, sizes, choices)) is None:
                search = searches.start(with_outages=False, sizes=sizes)
            results.append(result)
    if not searches.outages:
        return results
    (outages,) = searches.outages
    outages.draw(outage_samples)
    added_mwh = (outages.at_sizes(sizes).added_lost_mwh_per_year for sizes in choices)
    return [
        ForesightCost(
            each.cost + outages.price * mwh, each.lost_mwh_per_year + mwh, each.meets_rules
        )
        for each, mwh in zip(results, added_mwh, strict=True)
    ]


def _cost(
    searches: Searches, search: BendersSearch, sizes: Sizes, choices: Sequence[Sizes]
) -> ForesightCost | None:
    """None if the search lacks the limits of some lines."""
    timeline, engine = search.timeline, search.engine
    engine.deadline = search.searcher.deadline = time.monotonic() + engine.settings.limit_s
    built = (timeline.plain_cost[timeline.sizes] @ size_columns(timeline, each) for each in choices)
    given = search.aside(size_columns(timeline, sizes))
    size_gap = _TIMES_SIZE_GAP * given.wanted.size_gap
    given.wanted = replace(given.wanted, size_gap=size_gap, least_built=max(built))
    given.checks = Checks(partial(searches.adds_lines, timeline.layout))
    given.run()
    fit_one_way(given)
    if given.is_void:
        return None
    search.benders, search.linking_costs = given.benders, given.linking_costs
    if schedule := given.found.schedule:
        solution, cost = schedule.solution, schedule.cost
    elif given.attempt:
        iterate = given.attempt.iterate
        solution, cost = iterate.solution, iterate.cost - iterate.penalty
    else:
        return ForesightCost(np.nan, np.nan, False)
    lost_mwh = solution[timeline.of("lost", "energy_short")].sum() * timeline.per_mwh
    meets_rules = bool(schedule) and not broken_size_rules(searches.case, sizes)
    return ForesightCost(cost, float(lost_mwh), meets_rules)
