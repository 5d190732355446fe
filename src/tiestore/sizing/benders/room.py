"""The room to deviate: how much more or less storage could cost only a little more."""

from collections import deque

import numpy as np

from tiestore.model import storage
from tiestore.results.proof import Room, Span
from tiestore.sizing.benders import tuning
from tiestore.sizing.benders.search import BendersSearch

_ROUNDING = 1e-6


def room_to_deviate(search: BendersSearch) -> Room | None:
    """The cuts lie under the cost, so their ranges hold the true ones. Trials at the ends add cuts.

    None if there is no storage to choose.
    """
    timeline, schedule = search.timeline, search.found.schedule
    model = timeline.layout.model
    offers = [store.offer for store in model.stores]
    places = np.array([store.region for store in model.stores])
    regions = dict.fromkeys(places[[each.min_modules < each.max_modules for each in offers]])
    if schedule is None or not regions:
        return None
    mwh, mw = (
        timeline.by_store(timeline.stages[0], built)
        for built in (storage.built_mwh, storage.built_mw)
    )
    groups = np.array([places == places, *(places == each for each in regions)])
    measures = np.r_[groups @ mwh, [mw.sum(axis=0)]]
    module_mwh = np.array([each.module_mwh * (each.max_modules > 0) for each in offers])
    steps = [*(set(module_mwh[group]) - {0} for group in groups), set()]
    extra_cost = tuning.ROOM_SHARE * search.wanted.built(schedule.solution)
    most_cost = extra_cost + max(schedule.relaxed_cost, min(schedule.priced_cost, schedule.cost))
    is_settled = _try_the_ends(search, measures, most_cost)

    spans = []
    for measure, step in zip(measures, steps, strict=True):
        with search.all_the_time():
            ends = [search.benders.master.furthest(way * measure, most_cost)[0] for way in (-1, 1)]
        if not np.isfinite(ends).all():
            return None
        spans.append(_span(-ends[0], measure @ schedule.solution[timeline.shared], ends[1], step))
    return Room(
        kind="outer",
        extra_cost=extra_cost,
        is_settled=is_settled,
        energy_mwh=spans[0],
        power_mw=spans[-1],
        energy_mwh_by_region=dict(zip(map(str, regions), spans[1:-1], strict=True)),
    )


def _span(least: float, chosen: float, most: float, steps: set[float]) -> Span:
    """In whole modules, if all are of one size."""
    if len(steps) == 1:
        (step,) = steps
        least, most = np.ceil(least / step - _ROUNDING), np.floor(most / step + _ROUNDING)
        least, chosen, most = step * least, step * round(chosen / step), step * most
    least, chosen, most = (max(each, 0) + 0.0 for each in (least, chosen, most))
    return Span(least=min(least, chosen), chosen=chosen, most=max(most, chosen))


def _try_the_ends(search: BendersSearch, measures: np.ndarray, most_cost: float) -> bool:
    """Whether every end came to lie at sizes that were tried.

    An end is first tried halfway, since a cut made there removes more where it removes any.
    """
    benders, shared = search.benders, len(search.timeline.shared)
    if benders.last is None:
        return False
    best, bands = benders.last.point, benders.chain.bands
    # Far from the best sizes, parts of the fade are slow to meet and give useless cuts.
    bands.sharpen()
    fade_prices, tried = bands.low[bands.is_sharp], [measures @ best[:shared]]
    whole = np.r_[np.full(len(measures) - 1, tried[0][0]), tried[0][-1]]
    near = np.maximum(tuning.ROOM_RESOLUTION * whole, np.abs(measures).max(axis=1) / 2)

    def is_new(point: np.ndarray) -> bool:
        return not (np.abs(measures @ point[:shared] - tried) <= near).all(axis=1).any()

    ends = deque(sign * measure for measure in measures for sign in (-1, 1))
    while ends and not search.searcher.must_stop:
        if (end := benders.master.furthest(ends[0], most_cost)[1]) is None:
            return False
        if not is_new(end):
            ends.popleft()
            continue
        point = halfway if is_new(halfway := (best + end) / 2) else end
        sizes = measures @ point[:shared]
        # More storage makes capacity worth less. At the old price, cuts would pay for fade.
        scarcity = min(((whole[0] + near[0]) / (sizes[0] + near[0])) ** 2, tuning.WIDENING)
        if len(tried) > tuning.ROOM_SWEEPS or not benders.try_once(point, scarcity * fade_prices):
            return False
        tried.append(sizes)
        ends.rotate(-1)
    return not ends
