"""What given sizes cost over every hour of history, to an operator who knows the future."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tiestore.formats.case import Case
from tiestore.model.investments import size_values
from tiestore.results.sizes import Sizes
from tiestore.sizing.benders.search import BendersSearch
from tiestore.sizing.searches import Searches, workers
from tiestore.verify.custom import broken_size_rules


class ForesightCost(NamedTuple):
    cost: float
    lost_mwh_per_year: float
    meets_rules: bool
    """If not, ``cost`` leaves out what is missed."""


def cost_at(case: Case, choices: Sequence[Sizes]) -> list[ForesightCost]:
    """To within about the case's gap. Outages count for what they add to the load lost."""
    with workers(case) as pool:
        searches, results = Searches(case, pool), []
        search = searches.start(with_outages=False)
        for sizes in choices:
            while (result := _cost(searches, search, sizes)) is None:
                search = searches.start(with_outages=False)
            results.append(result)
    if not (outages := searches.outages):
        return results
    outages.draw()
    added_mwh = (outages.at_sizes(sizes).added_lost_mwh_per_year for sizes in choices)
    return [
        ForesightCost(
            each.cost + outages.price * mwh, each.lost_mwh_per_year + mwh, each.meets_rules
        )
        for each, mwh in zip(results, added_mwh, strict=True)
    ]


def _cost(searches: Searches, search: BendersSearch, sizes: Sizes) -> ForesightCost | None:
    """None if the search lacks the limits of some lines."""
    timeline, layout = search.timeline, search.timeline.layout
    search.restart_clock()
    values = size_values(layout.model, sizes) / layout.column_unit
    iterate = search.at_sizes(values[timeline.reduced.columns[timeline.sizes]])
    if iterate is None:
        return ForesightCost(np.nan, np.nan, False)
    if searches.adds_lines(layout, timeline.reduced.restored(iterate.solution)):
        return None
    lost_mwh = iterate.solution[timeline.of("lost", "energy_short")].sum() * timeline.per_mwh
    meets_rules = iterate.penalty <= search.gap * abs(iterate.cost)
    meets_rules &= not broken_size_rules(searches.case, sizes)
    return ForesightCost(iterate.cost - iterate.penalty, float(lost_mwh), bool(meets_rules))
