"""The steps that make a search's next schedule better than its last."""

from __future__ import annotations

import logging
from typing import TYPE_CHECKING

import numpy as np

from tiestore.sizing.benders import tuning
from tiestore.sizing.benders.attempt import Attempt
from tiestore.sizing.benders.chain import Chain
from tiestore.sizing.benders.iterate import Iterate
from tiestore.sizing.benders.iteration import Benders
from tiestore.sizing.benders.repair import Repair
from tiestore.solve.tolerances import LINKING_SHARE, ROUNDING

if TYPE_CHECKING:
    from tiestore.sizing.benders.search import BendersSearch

log = logging.getLogger(__name__)


def refine(search: BendersSearch, attempt: Attempt) -> bool:
    """Take the first step that applies. False if none does."""
    steps = (
        _ends_first_pass,
        _outprices_miss,
        _opens_bands,
        _mends_linking,
        _converges,
    )
    is_for_fitting = attempt.burning_cost == np.inf and not search.is_rough
    return not (search.is_void or is_for_fitting) and any(step(search, attempt) for step in steps)


def _ends_first_pass(search: BendersSearch, attempt: Attempt) -> bool:
    was_rough, search.is_rough = search.is_rough, False
    iterate = attempt.iterate
    if was_rough and attempt.linking_cost > search.wanted.of_blocks(iterate.solution, iterate.cost):
        _prices_linking(search, attempt)
    return was_rough


def _outprices_miss(search: BendersSearch, attempt: Attempt) -> bool:
    """With integer sizes, a small miss may be cheaper than the next module."""
    iterate = attempt.iterate
    is_paid = iterate.penalty > ROUNDING * search.wanted.at_stake(iterate.solution, iterate.cost)
    return attempt.solution is None and is_paid and search.raises_penalty()


def _opens_bands(search: BendersSearch, attempt: Attempt) -> bool:
    """Where one price for fade left it hard to keep within its limit."""
    iterate = attempt.iterate
    allowed = LINKING_SHARE * search.wanted.of_schedule(iterate.solution, iterate.cost)
    return attempt.settling_cost > _amid(search, attempt, allowed) and search.benders.opens_bands()


def _mends_linking(search: BendersSearch, attempt: Attempt) -> bool:
    """Price the linking constraints for as long as that pays. Then cut less often."""
    iterate, chain = attempt.iterate, search.benders.chain
    allowed = LINKING_SHARE * search.wanted.of_schedule(iterate.solution, iterate.cost)
    is_spent = search.wanted.precision < tuning.FINEST and not search.found.schedule
    if chain.is_uncut or (attempt.linking_cost <= _amid(search, attempt, allowed) and not is_spent):
        return False
    if not is_spent and _prices_linking(search, attempt):
        return True
    by_stage = chain.cuts.reshape(len(search.timeline.stages), -1)
    cuts = by_stage[:, :: tuning.MERGED_BLOCKS if chain.holds_all else 1].ravel()
    longer, start, before = (
        Chain(search.timeline, cuts, chain.bands),
        search.restart(),
        search.benders,
    )
    log.debug("Starting again with %d blocks", longer.count)
    longer.start_from(chain)
    search.benders, search.linking_costs = (
        Benders(longer, search.searcher, before.pool, search.more),
        [],
    )
    is_closed = np.flatnonzero(~np.isnan(chain.closed))
    longer.close(is_closed, chain.closed[is_closed])
    search.benders.begin(start)
    return True


def _converges(search: BendersSearch, attempt: Attempt) -> bool:
    """Unless burning energy is what keeps the gap open."""
    iterate = attempt.iterate
    left = iterate.cost + attempt.settling_cost - search.found.best_bound
    if search.wanted.precision < tuning.FINEST or left <= _amid(search, attempt, -np.inf):
        return False
    search.wanted = search.wanted.finer()
    return True


def _amid(search: BendersSearch, attempt: Attempt, allowed: float) -> float:
    """What burning energy hides need not be mended."""
    return max(allowed, attempt.burning_cost / tuning.FINER) if search.found.burnt else allowed


def follows_sizes(search: BendersSearch, iterate: Iterate) -> bool:
    """The worth of energy in a store that the master does not hold changes with the sizes."""
    chain = search.benders.chain
    if chain.holds_all or not _has_moved(search, iterate):
        return False
    repair = Repair(search.benders, iterate.solution, search.scheduler.bases)
    if is_joined := repair.join_blocks():
        chain.reprice(repair.prices[chain.linking])
    search.priced_at = iterate.point[: len(search.timeline.shared)]
    return is_joined


def _has_moved(search: BendersSearch, iterate: Iterate) -> bool:
    """Since the linking constraints were last priced."""
    mwh, shared = search.timeline.installed_mwh, iterate.point[: len(search.timeline.shared)]
    change = np.abs(mwh @ (shared - search.priced_at)).sum()
    return bool(change > tuning.STALE * (mwh @ shared).sum())


def _prices_linking(search: BendersSearch, attempt: Attempt) -> bool:
    before, iterate, chain = search.linking_costs, attempt.iterate, search.benders.chain
    pays = not before or attempt.linking_cost < tuning.PRICING_PAYS * before[-1]
    if attempt.prices is None or len(before) >= tuning.MOST_PRICINGS:
        return False
    if not (pays or _has_moved(search, iterate)):
        return False
    before.append(attempt.linking_cost)
    search.priced_at = iterate.point[: len(search.timeline.shared)]
    trust = tuning.TRUST if chain.holds_all else 1.0
    chain.reprice(trust * attempt.prices + (1 - trust) * chain.prices)
    search.benders.again()
    return True
