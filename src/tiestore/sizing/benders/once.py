"""What a horizon costs if it is not staged."""

import logging

import numpy as np

from tiestore.model import storage
from tiestore.model.vintages import VINTAGES
from tiestore.results.staging import BuiltOnce
from tiestore.results.vintages import Vintages
from tiestore.sizing.benders.fitting import fit_one_way
from tiestore.sizing.benders.search import BendersSearch

log = logging.getLogger(__name__)


def built_once(search: BendersSearch, vintages: Vintages) -> BuiltOnce | None:
    """On the search's cuts. None if there was no time, or the search must start again."""
    timeline, schedule = search.timeline, search.found.schedule
    is_later = [it.year not in vintages.renewals(it.investment) for it in vintages.offers.values()]
    barred = np.concatenate([timeline.layout.columns[name].values[is_later] for name in VINTAGES])
    barred = timeline.columns(barred[barred >= 0])
    if schedule and schedule.solution[barred].any():
        log.info("Sizing again, for building once")
        once = search.aside(np.where(np.isin(timeline.sizes, barred), 0.0, np.nan))
        # It is held to the same caps on lost load, and may not lower them.
        once.more = None
        once.run()
        fit_one_way(once)
        search.is_void, schedule = once.is_void, once.found.schedule
        if once.is_void or (search.searcher.must_stop and not once.is_settled()):
            return None
        if schedule is None:
            return BuiltOnce(cost=None)
    if schedule is None:
        return None
    mwh = timeline.by_store(timeline.stages[0], storage.built_mwh).sum(axis=0)
    return BuiltOnce(
        cost=schedule.cost + schedule.hidden_cost,
        storage_mwh=float(mwh @ schedule.solution[timeline.shared].round()),
    )
