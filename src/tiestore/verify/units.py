"""Thermal units: limits, ramps, minimum times, and cost on the true curve."""

import numpy as np

from tiestore.schema.thermal import Regime, Thermal
from tiestore.verify.audit import TOLERANCE, Audit, Hours, previous


def check_units(audit: Audit, region: str) -> None:
    for kind in audit.system.regions[region].thermal:
        for unit in kind.unit_names:
            who, hours = f"{region} {unit}", audit.units[region, unit]
            online = hours["online"] > 0.5
            audit.at_most(who, "online is not 0 or 1", abs(hours["online"] - online), 0)
            _check_limits_and_ramps(audit, who, kind, hours, online)
            _check_minimum_times(audit, who, kind, online)
            audit.pay("start_up", (online & ~previous(online)) * kind.start_cost)
            for name, cost in running_costs(kind, hours["output_mw"], online).items():
                audit.pay(name, cost)


def running_costs(
    kind: Thermal, output_mw: np.ndarray, online: np.ndarray
) -> dict[str, np.ndarray]:
    """Cost an hour by kind. An output on a regime's boundary pays the cheaper regime."""
    fuel = (kind.fuel.a * output_mw**2 + kind.fuel.b * output_mw + kind.fuel.c) * online
    deep = online & (output_mw < kind.min_mw - TOLERANCE)
    costs = {"fuel": fuel}
    if deep.any():
        costs["deep_regulation"] = deep * fuel * (1 - output_mw / (kind.min_mw or 1))
    if deep.any() and kind.fatigue:
        cycles = np.where(deep, np.polyval(kind.fatigue.cycles_polynomial, output_mw), np.inf)
        costs["fatigue"] = kind.fatigue.impact * kind.fatigue.unit_cost / (2 * cycles)
    if kind.oil:
        burning = online & (output_mw < kind.oil_free_mw - TOLERANCE)
        tonnes = kind.oil.t_per_mwh * output_mw + kind.oil.t_per_h
        costs["oil"] = burning * tonnes * kind.oil.price_per_t
    return costs


def _check_limits_and_ramps(
    audit: Audit, who: str, kind: Thermal, hours: Hours, online: np.ndarray
) -> None:
    output, up, down = hours["output_mw"], hours["reserve_up_mw"], hours["reserve_down_mw"]
    high, low = output + up, output - down
    audit.at_most(who, "a reserve is negative", -np.minimum(up, down), 0)
    audit.at_most(
        who, "output plus reserve is above the highest output", high, kind.max_mw * online
    )
    audit.at_most(
        who, "output less reserve is below the lowest output", kind.lowest_mw * online, low
    )

    was_online = previous(online)
    rise_limit = np.where(was_online, _ramp_limit(kind, output, True), kind.start_mw)
    fall_limit = np.where(online, previous(_ramp_limit(kind, output, False)), kind.start_mw)
    audit.at_most(who, "the upward ramp is too steep", high - previous(low), rise_limit)
    audit.at_most(who, "the downward ramp is too steep", previous(high) - low, fall_limit)


def _ramp_limit(kind: Thermal, output_mw: np.ndarray, upward: bool) -> np.ndarray:
    """The limit of the regime that the output lies in; on a boundary, the looser one."""
    ranges: dict[Regime, tuple[float, float, bool]] = {
        "oil": (-np.inf, kind.oil_free_mw, kind.lowest_mw < kind.oil_free_mw),
        "deep": (kind.oil_free_mw, kind.min_mw, kind.oil_free_mw < kind.min_mw),
        "regular": (kind.min_mw, np.inf, True),
    }
    limit = np.zeros(output_mw.shape)
    for regime, (low, high, exists) in ranges.items():
        inside = exists & (output_mw >= low - TOLERANCE) & (output_mw <= high + TOLERANCE)
        limit = np.maximum(limit, inside * (kind.ramp_up if upward else kind.ramp_down)(regime))
    return limit


def _check_minimum_times(audit: Audit, who: str, kind: Thermal, online: np.ndarray) -> None:
    hours_short = np.zeros((2, *online.shape))
    for day, states in enumerate(online):
        changes = np.flatnonzero(states != np.roll(states, 1))
        for begin, end in zip(changes, np.roll(changes, -1), strict=True):
            needed = kind.min_up_h if states[begin] else kind.min_down_h
            hours_short[int(states[begin]), day, begin] = needed - (end - begin) % 24
    audit.at_most(who, "the stop is shorter than min_down_h", hours_short[0], 0)
    audit.at_most(who, "the run is shorter than min_up_h", hours_short[1], 0)
