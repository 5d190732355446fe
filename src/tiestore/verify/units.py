"""Thermal units: limits, ramps, minimum times, and cost on the true curve."""

import numpy as np

from tiestore.formats.availability import units_available
from tiestore.formats.profiles import hourly_profile
from tiestore.schema.thermal import Regime, Thermal
from tiestore.verify.audit import Audit, Hours, previous

_REGIMES: tuple[Regime, ...] = ("regular", "deep", "oil")
"""From the cheapest."""
INTEGRALITY = 1e-6
UNITS = 1e-4
"""The rounding allowed in a count of units that may be partly online."""


def unit_hours(audit: Audit, region: str, kind: Thermal) -> dict[str, Hours]:
    """The rows of one kind, by name: its units, or the kind itself where they are only counted."""
    count = audit.counts[region, kind.name]
    names = [f"{kind.name}-{number + 1}" for number in range(count)]
    return {
        name: audit.units[region, name]
        for name in ([kind.name] if audit.kind == "bound" and count else names)
    }


def check_units(audit: Audit, region: str, kind: Thermal) -> None:
    for unit, hours in unit_hours(audit, region, kind).items():
        who, online = f"{region} {unit}", hours["online"] > 0.5
        audit.at_most(who, "online is not 0 or 1", abs(hours["online"] - online), 0, tolerance=1e-3)
        regime = _check_limits_and_ramps(audit, who, kind, hours, online)
        if not kind.must_run:
            _check_minimum_times(audit, who, kind, online)
        starts = online & ~previous(online) & audit.follows
        audit.pay_hourly(region, "start_up", starts * kind.start_cost)
        for name, cost in costs_in_regime(kind, hours["output_mw"], online, regime).items():
            audit.pay_hourly(region, name, cost)


def check_availability(audit: Audit, region: str, kind: Thermal) -> None:
    added = audit.counts[region, kind.name] - kind.count
    who, available = f"{region} {kind.name}", units_available(audit.case.days, region, kind) + added
    online = sum(hours["online"] for hours in unit_hours(audit, region, kind).values())
    audit.at_most(who, "more units are online than are available", online, available, True, UNITS)
    audit.at_most(who, "it must run but is offline", available, online, kind.must_run, UNITS)


def pay_for_fuel(audit: Audit, region: str, kind: Thermal) -> None:
    """The part that has a price by the hour."""
    output_mw = sum(hours["output_mw"] for hours in unit_hours(audit, region, kind).values())
    price = hourly_profile(audit.case.days, region, kind.fuel.price)
    audit.pay_hourly(region, "fuel", price * kind.fuel.heat_rate * output_mw)


def running_costs(
    kind: Thermal, output_mw: np.ndarray, online: np.ndarray
) -> dict[str, np.ndarray]:
    """Cost an hour by kind, where ramps decide nothing: a boundary pays the cheaper regime."""
    inside = _regimes_holding(kind, output_mw, 1e-6 * kind.min_mw)
    return costs_in_regime(kind, output_mw, online, inside.argmax(axis=0))


def costs_in_regime(
    kind: Thermal, output_mw: np.ndarray, online: np.ndarray, regime: np.ndarray
) -> dict[str, np.ndarray]:
    """``regime`` is 0 in regular operation, 1 in deep regulation and 2 on oil."""
    fuel = (kind.fuel.a * output_mw**2 + kind.fuel.b * output_mw + kind.fuel.c) * online
    deep = online & (regime > 0)
    costs = {"fuel": fuel}
    if deep.any():
        costs["deep_regulation"] = deep * fuel * (1 - output_mw / (kind.min_mw or 1))
    if deep.any() and kind.fatigue:
        cycles = np.where(deep, np.polyval(kind.fatigue.cycles_polynomial, output_mw), np.inf)
        costs["fatigue"] = kind.fatigue.impact * kind.fatigue.unit_cost / (2 * cycles)
    if kind.oil:
        tonnes = kind.oil.t_per_mwh * output_mw + kind.oil.t_per_h
        costs["oil"] = (online & (regime > 1)) * tonnes * kind.oil.price_per_t
    return costs


def _regimes_holding(kind: Thermal, output_mw: np.ndarray, tolerance: float) -> np.ndarray:
    """For each regime, whether the output lies in it."""
    ranges = [
        (kind.min_mw, np.inf, True),
        (kind.oil_free_mw, kind.min_mw, kind.oil_free_mw < kind.min_mw),
        (kind.lowest_mw, kind.oil_free_mw, kind.lowest_mw < kind.oil_free_mw),
    ]
    output_mw = np.maximum(output_mw, kind.lowest_mw)
    return np.array(
        [
            exists & (output_mw >= low - tolerance) & (output_mw <= high + tolerance)
            for low, high, exists in ranges
        ]
    )


def _check_limits_and_ramps(
    audit: Audit, who: str, kind: Thermal, hours: Hours, online: np.ndarray
) -> np.ndarray:
    """Returns each hour's regime: on a boundary, the cheapest one whose ramps the unit keeps."""
    output, up, down = hours["output_mw"], hours["reserve_up_mw"], hours["reserve_down_mw"]
    high, low = output + up, output - down
    audit.at_most(who, "a reserve is negative", -np.minimum(up, down), 0)
    audit.at_most(
        who, "output plus reserve is above the highest output", high, kind.max_mw * online
    )
    audit.at_most(
        who, "output less reserve is below the lowest output", kind.lowest_mw * online, low
    )

    was_online, rise, fall = previous(online), high - previous(low), previous(high) - low
    rise_in = rise * (was_online & audit.follows)
    fall_out = np.roll(fall * (online & audit.follows), -1, axis=1)
    ramps_up, ramps_down = (
        np.array([ramp(each) for each in _REGIMES]) for ramp in (kind.ramp_up, kind.ramp_down)
    )
    inside = _regimes_holding(kind, output, audit.tolerance)
    keeps_ramps = (rise_in <= ramps_up[:, None, None] + audit.tolerance) & (
        fall_out <= ramps_down[:, None, None] + audit.tolerance
    )
    regime = (inside * (1 + keeps_ramps)).argmax(axis=0)
    rise_limit = np.where(was_online, ramps_up[regime], kind.start_mw)
    fall_limit = np.where(online, previous(ramps_down[regime]), kind.start_mw)
    audit.at_most(who, "the upward ramp is too steep", rise, rise_limit, audit.follows)
    audit.at_most(who, "the downward ramp is too steep", fall, fall_limit, audit.follows)
    return regime


def _check_minimum_times(audit: Audit, who: str, kind: Thermal, online: np.ndarray) -> None:
    hours_short, length = np.zeros((2, *online.shape)), online.shape[1]
    for day, states in enumerate(online):
        # A spell that meets a gap may be any length.
        begins = np.flatnonzero((states != np.roll(states, 1)) | ~audit.follows)
        ends = np.roll(begins, -1)
        needed = np.where(states[begins], kind.min_up_h, kind.min_down_h)
        is_whole = audit.follows[begins] & audit.follows[ends]
        hours_short[states[begins].astype(int), day, begins] = is_whole * (
            needed - (ends - begins) % length
        )
    audit.at_most(
        who, "the stop is shorter than min_down_h", hours_short[0], 0, tolerance=INTEGRALITY
    )
    audit.at_most(who, "the run is shorter than min_up_h", hours_short[1], 0, tolerance=INTEGRALITY)
