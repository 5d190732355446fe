"""Thermal output, its piecewise cost, and ramps with reserve."""

import numpy as np
import xarray as xr

from tiestore.model.assets import Pool
from tiestore.model.builder import Builder, Formulation
from tiestore.model.candidates import most_added_units
from tiestore.model.cost_curve import (
    Segment,
    Stretch,
    bands,
    exact_stretches,
    fit_segments,
    lower_stretches,
    supporting_lines,
    true_hull,
    up_to,
)
from tiestore.model.terms import Terms
from tiestore.schema.thermal import Thermal


def segments_of(pool: Pool, count: int) -> list[Segment]:
    return up_to(fit_segments(pool.described, count), pool.kind.max_mw)


def stretches_of(pool: Pool, segment_count: int, formulation: Formulation) -> list[Stretch]:
    segments, stretches = segments_of(pool, segment_count), []
    for regime in bands(pool.kind):
        in_regime = [segment for segment in segments if segment.regime == regime]
        share = formulation.regular_tolerance if regime == "regular" else formulation.deep_tolerance
        typical_cost = np.mean([abs(segment.cost(segment.low_mw)) for segment in in_regime])
        stretches += (
            exact_stretches(in_regime)
            if formulation.plain
            else lower_stretches(in_regime, (share or 0.0) * float(typical_cost))
        )
    return stretches


def add_output(model: Builder) -> None:
    """Each unit online is in one stretch s of its cost curve, made of convex pieces j:

    Σ selected[s] = online            0 ≤ fill[s,j] ≤ width[s,j]·selected[s]
    output = Σ (low[s]·selected[s] + Σ fill[s,j])
    cost = Σ (cost_at_low[s]·selected[s] + Σ slope[s,j]·fill[s,j])
    """
    # An LP whose rows are priced apart needs a bound on every column.
    units = model.by("pool", (len(pool.units) for pool in model.pools)) + most_added_units(model)
    most_mw = units * model.by("pool", (pool.kind.max_mw for pool in model.pools))
    output = model.hourly("output", "pool", upper=most_mw if model.formulation.convex else np.inf)
    co2 = model.by("pool", (pool.kind.co2_t_per_mwh for pool in model.pools))
    model.costs["co2"] = (
        output * co2 * model.system.economics.co2_price_per_t * model.given("weight")
    )
    if model.formulation.convex:
        (_add_hull_cost if model.formulation.reserves else _add_blended_cost)(model)
        return
    segment_count = model.system.planning.segments
    curves = [stretches_of(pool, segment_count, model.formulation) for pool in model.pools]
    model.sizes["stretch"] = max((len(curve) for curve in curves), default=1)
    model.sizes["piece"] = max([2, *(len(s.knots_mw) for curve in curves for s in curve)]) - 1
    shape = (len(curves), model.sizes["stretch"], model.sizes["piece"] + 1)
    knots_mw, costs = np.full(shape, np.nan), np.full(shape, np.nan)
    regimes = np.full(shape[:2], "", dtype=object)
    ramps = np.zeros((2, *shape[:2]))
    for pool, curve in enumerate(curves):
        kind = model.pools[pool].kind
        for index, stretch in enumerate(curve):
            ramps[:, pool, index] = kind.ramp_up(stretch.regime), kind.ramp_down(stretch.regime)
            knots_mw[pool, index, : len(stretch.costs)] = stretch.knots_mw
            costs[pool, index, : len(stretch.costs)] = stretch.costs
            regimes[pool, index] = stretch.regime

    def padded(values: np.ndarray) -> xr.Variable:
        return xr.Variable(("pool", "stretch", "piece")[: values.ndim], np.nan_to_num(values))

    width_mw, low_mw = padded(np.diff(knots_mw)), padded(knots_mw[..., 0])
    count = model.by("pool", (len(pool.units) for pool in model.pools))
    model.stretch_regimes = xr.Variable(("pool", "stretch"), regimes)
    model.stretch_ramps = {"up": padded(ramps[0]), "down": padded(ramps[1])}
    exists = model.stretch_regimes != ""
    selected = model.hourly("selected", "pool", "stretch", upper=count, integer=True, where=exists)
    fill = model.hourly("fill", "pool", "stretch", "piece", where=width_mw > 0)

    model.require("thermal_one_stretch", selected.sum("stretch") - model["online"], "=")
    model.require("thermal_piece_width", fill - selected * width_mw, "<=", where=width_mw > 0)
    in_stretch = selected * low_mw + fill.sum("piece")
    model.require("thermal_output", in_stretch.sum("stretch") - output, "=")

    min_mw = model.by("pool", (pool.kind.min_mw for pool in model.pools))
    below_regular = (selected * min_mw - in_stretch) * (model.stretch_regimes != "regular")
    model.depth_mw = below_regular.sum("stretch")
    slope = padded(np.diff(costs) / np.diff(knots_mw))
    hourly_cost = selected * padded(costs[..., 0]) + (fill * slope).sum("piece")
    model.costs["thermal"] = hourly_cost * model.given("weight")


def _add_hull_cost(model: Builder) -> None:
    """With lines k that lie under the true cost, and line 0 the one at full output:

    lineₖ = slopeₖ·output + interceptₖ·online
    cost = line₀ + excess        excess ≥ lineₖ − line₀

    ``excess`` is divided by the steepest difference in slope, so that it is in MW like the rest.
    """
    curves = [_hull_lines(pool, model.formulation) for pool in model.pools]
    model.sizes["piece"] = max(map(len, curves), default=1)
    lines = np.full((2, len(curves), model.sizes["piece"]), np.nan)
    for index, curve in enumerate(curves):
        lines[:, index, : len(curve)] = np.transpose(curve)
    slope, intercept = (model.by("pool", each[:, 0]) for each in lines)
    more_slope, more_intercept = (
        xr.Variable(("pool", "piece"), np.nan_to_num(each - each[:, :1])) for each in lines
    )
    price = abs(more_slope).max("piece")
    excess = model.hourly("cost_excess", "pool", where=price > 0)
    above = model["output"] * more_slope + model["online"] * more_intercept
    model.require(
        "thermal_hull",
        above * (1 / price.where(price > 0, 1)) - excess,
        "<=",
        where=more_slope != 0,
    )
    hourly_cost = model["output"] * slope + model["online"] * intercept + excess * price
    model.costs["thermal"] = hourly_cost * model.given("weight")


def _add_blended_cost(model: Builder) -> None:
    """The same cost with no row of its own, for a model without reserves.

    Of the units online, at[k] run at inner knot k, and the others at either end of their range:

    cost = chord(output, online) − Σ at[k]·(chord − curve at knot k)
    """
    curves = [_hull_knots(pool, model.formulation) for pool in model.pools]
    model.sizes["piece"] = max((len(knots_mw) - 2 for knots_mw, _ in curves), default=0)
    above, below, saving = np.zeros((3, len(curves), model.sizes["piece"]))
    chords = np.zeros((2, len(curves)))
    for index, (knots_mw, costs) in enumerate(curves):
        width_mw, inner = knots_mw[-1] - knots_mw[0], knots_mw[1:-1]
        slope = (costs[-1] - costs[0]) / width_mw if width_mw else 0.0
        chords[:, index] = slope, costs[0] - slope * knots_mw[0]
        # A column counts its units times their range, so that it is in MW like the rest.
        own = index, slice(len(inner))
        above[own], below[own] = (knots_mw[-1] - inner) / width_mw, (inner - knots_mw[0]) / width_mw
        saving[own] = (np.polyval(chords[:, index], inner) - costs[1:-1]) / width_mw
    up, down, saves = (xr.Variable(("pool", "piece"), each) for each in (above, below, saving))
    at = model.hourly("at_knot", "pool", "piece", where=saves > 0)
    model.blended_mw = (at * up).sum("piece"), (at * down).sum("piece")
    chord = model["output"] * model.by("pool", chords[0]) + model["online"] * model.by(
        "pool", chords[1]
    )
    model.costs["thermal"] = (chord - (at * saves).sum("piece")) * model.given("weight")


def _hull_knots(pool: Pool, formulation: Formulation) -> tuple[np.ndarray, np.ndarray]:
    """Where the lines meet, and both ends; and the cost there."""
    slopes, intercepts = np.array(sorted(_hull_lines(pool, formulation))).T
    low_mw, high_mw = pool.kind.lowest_mw, pool.kind.max_mw
    meet_mw = -np.diff(intercepts) / np.diff(slopes)
    knots_mw = np.r_[low_mw, meet_mw[(meet_mw > low_mw) & (meet_mw < high_mw)], high_mw]
    return knots_mw, (slopes[:, None] * knots_mw + intercepts[:, None]).max(axis=0)


def _hull_lines(pool: Pool, formulation: Formulation) -> list[tuple[float, float]]:
    regular, deep, min_mw = (
        formulation.regular_tolerance or 0,
        formulation.deep_tolerance or 0,
        pool.kind.min_mw,
    )

    def shares(output_mw: np.ndarray) -> np.ndarray:
        """Growing with depth, so that no false saving tempts a unit just under ``min_mw``."""
        return (
            np.interp(output_mw, [pool.kind.lowest_mw, min_mw], [deep, regular])
            if pool.kind.lowest_mw < min_mw
            else output_mw * 0 + regular
        )

    return supporting_lines(true_hull(pool.described, pool.kind.max_mw), shares)


def add_deep_hours(model: Builder) -> None:
    """Each day's unit-hours on oil, and below regular operation, are whole numbers.

    Hours are so alike that branching on one of them hardly moves the bound; branching on these
    totals does, and it works while ``selected`` is still relaxed.
    """
    for name, regimes in (("oil_hours", ["oil"]), ("deep_hours", ["oil", "deep"])):
        counted = model.stretch_regimes.copy(data=np.isin(model.stretch_regimes.values, regimes))
        exists = bool((model.stretch_regimes == regimes[-1]).any())
        hours = model.variable(name, "day", integer=True, where=exists)
        selected = (model["selected"] * counted).sum("hour", "pool", "stretch")
        model.require(f"thermal_{name}", selected - hours, "=", where=exists)


def add_headroom(model: Builder) -> None:
    """output + reserve_up ≤ max_mw·online, and output − reserve_down ≥ oil_min_mw·online."""
    kinds = [pool.kind for pool in model.pools]
    model.hourly("unit_reserve_up", "pool", where=model.formulation.reserves)
    model.hourly("unit_reserve_down", "pool", where=model.formulation.reserves)
    (high, low), (above, below) = envelope(model), model.blended_mw
    max_mw = model.by("pool", (kind.max_mw for kind in kinds))
    lowest_mw = model.by("pool", (kind.lowest_mw for kind in kinds))
    model.require("thermal_headroom", high + above - model["online"] * max_mw, "<=")
    model.require("thermal_footroom", low - below - model["online"] * lowest_mw, ">=")


def envelope(model: Builder) -> tuple[Terms, Terms]:
    """The highest and lowest output that the reserves can call for."""
    return model["output"] + model["unit_reserve_up"], model["output"] - model["unit_reserve_down"]


def ramp_limits(kind: Thermal, upward: bool) -> list[float]:
    """The ramp limit of each regime that the unit has."""
    return [kind.ramp_up(regime) if upward else kind.ramp_down(regime) for regime in bands(kind)]


def add_ramps(model: Builder) -> None:
    """With high = output + reserve_up, low = output − reserve_down and S = start_ramp_mw:

    high[t] − low[t−1] ≤ R·online[t] + (S − R)·start[t] − lowest·stop[t]
    high[t−1] − low[t] ≤ R·online[t−1] + (S − R)·stop[t] − lowest·start[t]

    The last term cuts off no schedule; it tightens the relaxation, and the plain formulation
    leaves it out. Where R differs by regime, a second row applies the limit of the regime
    that the unit pays for, also where its output lies on a boundary.
    """
    kinds = [pool.kind for pool in model.pools]
    high, low = envelope(model)
    online, start, stop = model["online"], model["start"], model["stop"]
    max_mw = model.by("pool", (kind.max_mw for kind in kinds))
    start_mw = model.by("pool", (kind.start_mw for kind in kinds))
    lowest_mw = model.by("pool", (kind.lowest_mw for kind in kinds)) * (not model.formulation.plain)
    directions = [
        ("up", high - low.earlier(), 0, start, stop),
        ("down", high.earlier() - low, 1, stop, start),
    ]
    for direction, swing, lag, event, opposite in directions:
        limits = [ramp_limits(kind, direction == "up") for kind in kinds]
        fastest, slowest = model.by("pool", map(max, limits)), model.by("pool", map(min, limits))
        allowed = online.earlier(lag) * fastest + event * (start_mw - fastest)
        can_bind = (fastest < max_mw) | (start_mw < max_mw)
        model.require(
            f"thermal_ramp_{direction}",
            swing - allowed + opposite * lowest_mw,
            "<=",
            where=can_bind,
        )
        if model.formulation.convex:
            continue
        in_regime = (model["selected"] * model.stretch_ramps[direction]).sum("stretch")
        allowed = in_regime.earlier(lag) + event * (start_mw - slowest)
        model.require(
            f"thermal_regime_ramp_{direction}", swing - allowed, "<=", where=slowest < fastest
        )
