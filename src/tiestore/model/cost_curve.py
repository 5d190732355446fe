"""A thermal unit's cost curve: true, as least-squares segments, and as a cheap lower estimate."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import ArrayLike

from tiestore.schema.thermal import Regime, Thermal

_SAMPLES_PER_SEGMENT = 100
_HULL_SAMPLES = 400
_NOISE = 1e-9


@dataclass(frozen=True)
class Segment:
    regime: Regime
    low_mw: float
    high_mw: float
    slope: float
    intercept: float

    def cost(self, output_mw: float) -> float:
        return self.slope * output_mw + self.intercept


@dataclass(frozen=True)
class Stretch:
    """A range of output over which the modelled cost is convex, so that one selector serves it."""

    regime: Regime
    knots_mw: tuple[float, ...]
    costs: tuple[float, ...]


def bands(kind: Thermal) -> dict[Regime, tuple[float, float]]:
    """The output range of each regime that the unit has, lowest first."""
    ranges: dict[Regime, tuple[float, float]] = {
        "oil": (kind.lowest_mw, kind.oil_free_mw),
        "deep": (kind.oil_free_mw, kind.min_mw),
        "regular": (kind.min_mw, kind.max_mw),
    }
    return {name: span for name, span in ranges.items() if span[1] > span[0] or name == "regular"}


def regime_cost(kind: Thermal, regime: Regime, output_mw: np.ndarray) -> np.ndarray:
    """Cost an hour, with F = a·P² + b·P + c:

    regular  F
    deep     (2 − P/min_mw)·F + impact·unit_cost / (2·N(P))
    oil      deep + price·(t_per_mwh·P + t_per_h)
    """
    cost = np.polyval([kind.fuel.a, kind.fuel.b, kind.fuel.c], output_mw)
    if regime == "regular":
        return cost
    cost = cost * (2 - output_mw / kind.min_mw)
    if kind.fatigue:
        cycles = np.polyval(kind.fatigue.cycles_polynomial, output_mw)
        cost = cost + kind.fatigue.impact * kind.fatigue.unit_cost / (2 * cycles)
    if regime == "oil" and kind.oil:
        cost = cost + kind.oil.price_per_t * (kind.oil.t_per_mwh * output_mw + kind.oil.t_per_h)
    return cost


def fit_segments(kind: Thermal, count: int) -> list[Segment]:
    """Least-squares lines whose ends include the regime boundaries.

    Each regime gets one segment, and every further one goes where segments are widest.
    """
    spans = bands(kind)
    shares = dict.fromkeys(spans, 1)
    for _ in range(count - len(spans)):
        shares[max(spans, key=lambda name: np.ptp(spans[name]) / shares[name])] += 1
    segments = []
    for regime, span in spans.items():
        for low, high in pairwise(np.linspace(*span, shares[regime] + 1)):
            samples = np.linspace(low, high, _SAMPLES_PER_SEGMENT)
            costs = regime_cost(kind, regime, samples)
            slope, intercept = np.polyfit(samples, costs, 1) if high > low else (0.0, costs[0])
            segments.append(Segment(regime, low, high, slope, intercept))
    return segments


def up_to(segments: list[Segment], max_mw: float) -> list[Segment]:
    return [
        replace(each, high_mw=min(each.high_mw, max_mw))
        for each in segments
        if each.low_mw <= max_mw
    ]


def segment_cost(segments: list[Segment], output_mw: ArrayLike, edge_mw: float = 0.0) -> np.ndarray:
    """The piecewise cost. Where two segments meet the cheaper holds, as it does in the MILP."""
    output = np.asarray(output_mw, dtype=float)
    cost = np.full(output.shape, np.inf)
    for segment in segments:
        inside = (output >= segment.low_mw - edge_mw) & (output <= segment.high_mw + edge_mw)
        cost = np.where(inside, np.fmin(cost, segment.slope * output + segment.intercept), cost)
    return cost


def most_overshoot(kind: Thermal, segments: list[Segment]) -> float:
    """The most that the segments lie above the true cost, in currency an hour."""
    overshoot = 0.0
    for segment in segments:
        outputs = np.linspace(segment.low_mw, segment.high_mw, _HULL_SAMPLES)
        excess = (
            segment.slope * outputs + segment.intercept - regime_cost(kind, segment.regime, outputs)
        )
        overshoot = max(overshoot, excess.max() + np.abs(np.diff(excess, 2)).max())
    return overshoot


def exact_stretches(segments: list[Segment]) -> list[Stretch]:
    return [_hull([segment]) for segment in segments]


def lower_stretches(segments: list[Segment], tolerance: float) -> list[Stretch]:
    """Few convex stretches that never lie above ``segments``, nor far below.

    ``tolerance`` is the deepest shortfall allowed, in currency an hour. Because the estimate
    lies under the segments, a bound found with it is a bound for them.
    """
    return [
        stretch
        for _, in_regime in groupby(segments, key=lambda segment: segment.regime)
        for stretch in _split_until_convex(list(in_regime), tolerance)
    ]


def true_hull(kind: Thermal, max_mw: float) -> Stretch:
    """The lower convex hull of the true cost: the least that a unit online can cost on average."""
    points: list[tuple[float, float]] = []
    sag = 0.0
    for regime, (low, high) in bands(kind).items():
        curved = regime != "regular" or kind.fuel.a > 0
        outputs = np.linspace(low, min(high, max_mw), _HULL_SAMPLES if curved else 2)
        costs = regime_cost(kind, regime, outputs)
        points += zip(outputs, costs, strict=True)
        # Between two samples, a curve hangs under its chord by an eighth of its second difference.
        sag = max(sag, np.diff(costs, 2).max(initial=0.0) / 4)
    knots_mw, hull_costs = _lower_hull(sorted(points))
    return Stretch("regular", knots_mw, tuple(cost - sag for cost in hull_costs))


def supporting_lines(
    hull: Stretch, shares: Callable[[np.ndarray], np.ndarray]
) -> list[tuple[float, float]]:
    """Slopes and intercepts of few lines under ``hull``; the first is the one at full output.

    The highest of them falls short by at most the share of the cost that ``shares`` gives for
    each output.
    """
    knots_mw, costs = np.array(hull.knots_mw), np.array(hull.costs)
    if len(knots_mw) == 1:
        return [(0.0, costs[0])]
    slopes = np.diff(costs) / np.diff(knots_mw)
    intercepts = costs[:-1] - slopes * knots_mw[:-1]
    outputs = np.union1d(knots_mw, np.linspace(knots_mw[0], knots_mw[-1], _HULL_SAMPLES))
    wanted = np.interp(outputs, knots_mw, costs)
    allowed = shares(outputs) * np.abs(wanted) + _NOISE * np.abs(wanted).max()
    covers = wanted - (slopes[:, None] * outputs + intercepts[:, None]) <= allowed
    chosen, uncovered = [], np.ones(len(outputs), bool)
    # From the top down, take the line that reaches lowest among those that cover the next output.
    while uncovered.any():
        chosen.append(int(covers[:, np.flatnonzero(uncovered)[-1]].argmax()))
        uncovered[np.flatnonzero(uncovered)[-1]] = False
        uncovered &= ~covers[chosen[-1]]
    return [(float(slopes[edge]), float(intercepts[edge])) for edge in dict.fromkeys(chosen)]


def _split_until_convex(segments: list[Segment], tolerance: float) -> list[Stretch]:
    hull = _hull(segments)
    ends_mw, costs = _ends(segments)
    shortfall = costs - np.interp(ends_mw, hull.knots_mw, hull.costs)
    if len(segments) == 1 or shortfall.max() <= tolerance:
        return [_thin(hull, tolerance - shortfall.max())]
    half = len(segments) // 2
    return [
        *_split_until_convex(segments[:half], tolerance),
        *_split_until_convex(segments[half:], tolerance),
    ]


def _ends(segments: list[Segment]) -> tuple[np.ndarray, np.ndarray]:
    points = [(mw, part.cost(mw)) for part in segments for mw in (part.low_mw, part.high_mw)]
    ends_mw, costs = np.array(sorted(points)).T
    return ends_mw, costs


def _hull(segments: list[Segment]) -> Stretch:
    """The lower convex hull of the segments' end points."""
    return Stretch(segments[0].regime, *_lower_hull(list(zip(*_ends(segments), strict=True))))


def _lower_hull(points: list[tuple[float, float]]) -> tuple[tuple[float, ...], tuple[float, ...]]:
    hull: list[tuple[float, float]] = []
    for mw, cost in points:
        if hull and mw == hull[-1][0]:
            continue
        while len(hull) > 1:
            (mw0, cost0), (mw1, cost1) = hull[-2:]
            if (cost1 - cost0) * (mw - mw0) < (cost - cost0) * (mw1 - mw0):
                break
            hull.pop()
        hull.append((mw, cost))
    knots_mw, costs = zip(*hull, strict=True)
    return knots_mw, costs


def _thin(hull: Stretch, tolerance: float) -> Stretch:
    """Keep as few evenly spread knots as ``tolerance`` allows, lowered to stay under the hull."""
    knots_mw, costs = np.array(hull.knots_mw), np.array(hull.costs)
    for count in range(2, len(knots_mw)):
        kept = np.linspace(0, len(knots_mw) - 1, count).round().astype(int)
        excess = (np.interp(knots_mw, knots_mw[kept], costs[kept]) - costs).max()
        if excess <= tolerance:
            return Stretch(hull.regime, tuple(knots_mw[kept]), tuple(costs[kept] - excess))
    return hull
