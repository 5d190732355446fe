"""All that is on offer built, which shows whether a standard is in reach."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from tiestore.results.investments import Size, candidate_offers, storage_offers
from tiestore.results.sizes import Sizes
from tiestore.schema.system import System
from tiestore.sizing.benders.search import BendersSearch
from tiestore.sizing.searches import Searches

if TYPE_CHECKING:
    from tiestore.sizing.outages import Outages


def largest_points(
    searches: Searches, search: BendersSearch
) -> list[tuple[int, Outages, np.ndarray]]:
    """For each stage with outages: its point with all on offer built, and the least fade."""
    counted, benders = [(y, it) for y, it in searches.by_stage.items() if it], search.benders
    if searches.project:
        return [(year, it, it.sample.point(_all_built(it.case.system))) for year, it in counted]
    point = benders.master.any_point(search.box(benders.master.full_box[1][benders.sizes]))
    if point is None or not search.more:
        return []
    (year, outages), (largest,) = (
        counted[0],
        search.more.points(point[: len(search.timeline.shared)]),
    )
    return [(year, outages, largest)]


def _all_built(system: System) -> Sizes:
    built = {key: offer.size(offer.most) for key, offer in candidate_offers(system).items()}
    for key, offer in storage_offers(system).items():
        size = Size.of_storage(offer, offer.max_modules)
        left_mwh = system.economics.left_by_table(offer, size.energy_mwh)
        built[key] = replace(size, capacity_left_mwh=left_mwh)
    return Sizes.of(system, built)
