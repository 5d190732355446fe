"""The least cycle fade that a path of stored energy causes; see ``model.ageing``.

A block may start each follower anywhere, and leave it anywhere, at no cost. Left so, they would
make the windows between blocks pay for cycles that never happen.
"""

import numpy as np

from tiestore.model.storage import efficiency
from tiestore.sizing.benders.timeline import Timeline


def settle_followers(timeline: Timeline, solution: np.ndarray) -> None:
    """Move each only when the energy drags it, around the whole history."""
    model, columns = timeline.layout.model, timeline.layout.columns
    lead, beyond = (
        timeline.columns(columns[name].values[0]) for name in ("depth_lead", "depth_beyond")
    )
    stores, layers = np.nonzero((lead >= 0).all(axis=0) & (beyond >= 0).all(axis=0))
    if not len(stores):
        return
    values = np.append(timeline.reduced.restored(solution), 0.0)
    energy, charge, discharge, inflow, leaked = (
        values[columns[name].values[0][:, stores]]
        for name in ("energy", "charge", "discharge", "inflow", "leaked")
    )
    segments = np.array(
        [each.offer.wear.segments if each.offer.wear else 1 for each in model.stores]
    )
    installed = timeline.installed_mwh @ solution[timeline.shared] / timeline.layout.unit_mw
    depth, one_way = (installed / segments)[stores] * layers, efficiency(model).values[stores]
    # After a gap it may have lagged by the whole depth.
    restart = energy + discharge / one_way - charge * one_way - inflow + leaked - depth
    lowest, after_gap = energy - depth, model.given("gap_h").values > 0

    follower, falls = np.empty((2, *energy.shape))
    now = lowest[-1]
    # The first lap finds where the second starts.
    for hour in (*range(timeline.hours), *range(timeline.hours)):
        before = restart[hour] if after_gap[hour] else now
        now = follower[hour] = np.minimum(np.maximum(before, lowest[hour]), energy[hour])
        falls[hour] = before - now
    solution[lead[:, stores, layers]] = energy - follower
    solution[beyond[:, stores, layers]] = falls.clip(min=0)
