"""Inequalities that every unit-by-unit schedule meets, and that tighten the relaxations.

They all say one thing: a unit that has just started, or is about to stop, is far from full output.
"""

import numpy as np
import xarray as xr

from tiestore.model.builder import Builder, Sign
from tiestore.model.terms import Terms, total
from tiestore.model.thermal import envelope, ramp_limits
from tiestore.schema.thermal import Thermal

_LONGEST_TRAJECTORY_H = 4
_PARTS = ("output", "up", "down", "depth")
_Phase = dict[str, Terms]


def _shortfalls_mw(kind: Thermal, upward: bool) -> list[float]:
    """How far under max_mw a unit must be 0, 1, … hours after a start, or before its last hour."""
    ramp = max(ramp_limits(kind, upward))
    reach = (kind.start_mw + hours * ramp for hours in range(_LONGEST_TRAJECTORY_H))
    return [kind.max_mw - output for output in reach if output < kind.max_mw]


def _disjoint_windows(kind: Thermal) -> list[tuple[int, int]]:
    """Hours after a start and before a stop that min_up_h keeps any one unit from being in both."""
    rising, falling = len(_shortfalls_mw(kind, True)), len(_shortfalls_mw(kind, False))
    hours = min(max(kind.min_up_h, 1), rising + falling)
    splits = [(after, hours - after) for after in range(hours + 1)]
    fitting = [(after, before) for after, before in splits if after <= rising and before <= falling]
    return fitting if hours else []


def add_trajectory_limits(model: Builder) -> None:
    """high[t] ≤ max_mw·online[t] − Σ shortfall[i]·start[t−i] − Σ shortfall[j]·stop[t+1+j]"""
    kinds = [pool.kind for pool in model.pools]
    windows = [_disjoint_windows(kind) for kind in kinds]
    model.sizes["window"] = max([1, *map(len, windows)])
    rising = np.zeros((_LONGEST_TRAJECTORY_H, len(kinds), model.sizes["window"]))
    falling = np.zeros_like(rising)
    for pool, kind in enumerate(kinds):
        for window, (after, before) in enumerate(windows[pool]):
            rising[:after, pool, window] = _shortfalls_mw(kind, True)[:after]
            falling[:before, pool, window] = _shortfalls_mw(kind, False)[:before]

    dims = ("pool", "window")
    lost = total(
        [
            model["start"].earlier(hours) * xr.Variable(dims, rising[hours])
            + model["stop"].earlier(-1 - hours) * xr.Variable(dims, falling[hours])
            for hours in range(_LONGEST_TRAJECTORY_H)
        ]
    )
    high, _ = envelope(model)
    capacity = model["online"] * model.by("pool", (kind.max_mw for kind in kinds))
    applies = xr.Variable(dims, (rising + falling).any(axis=0))
    model.require("trajectory_limit", high + lost - capacity, "<=", where=applies)


def add_phases(model: Builder) -> None:
    """Split each pool into units just started, units about to stop, and the steady rest.

    Each phase gets its own output limits and ramps, so that a unit on its way up or down cannot
    lend the others a ramp that it does not have. Phases are disjoint because of min_up_h.
    """
    deepest = model.formulation.phases
    kinds = [pool.kind for pool in model.pools]
    tracked = model.by(
        "pool",
        (min(deepest, pool.kind.min_up_h // 2) * (len(pool.units) > 1) for pool in model.pools),
    )
    if not tracked.values.any():
        return
    max_mw = model.by("pool", (kind.max_mw for kind in kinds))
    min_mw = model.by("pool", (kind.min_mw for kind in kinds))
    lowest_mw = model.by("pool", (kind.lowest_mw for kind in kinds))
    start_mw = model.by("pool", (kind.start_mw for kind in kinds))
    ramp_up = model.by("pool", (max(ramp_limits(kind, True)) for kind in kinds))
    ramp_down = model.by("pool", (max(ramp_limits(kind, False)) for kind in kinds))

    def phase(name: str, count: Terms, where: xr.Variable) -> _Phase:
        parts = (model.hourly(f"{name}_{part}", "pool", where=where) for part in _PARTS)
        return dict(zip(_PARTS, parts, strict=True)) | {"count": count * where}

    def limit(name: str, part: _Phase, top_mw: xr.Variable, where: xr.Variable) -> None:
        output, count = part["output"], part["count"]
        model.require(f"{name}_high", output + part["up"] - count * top_mw, "<=", where=where)
        model.require(f"{name}_low", output - part["down"] - count * lowest_mw, ">=", where=where)
        model.require(f"{name}_depth", output + part["depth"] - count * min_mw, ">=", where=where)

    def ramp(name: str, before: _Phase, after: _Phase, where: xr.Variable) -> None:
        change = after["output"] - before["output"].earlier()
        rise = change + after["up"] + before["down"].earlier()
        fall = after["down"] + before["up"].earlier() - change
        model.require(f"{name}_ramp_up", rise - after["count"] * ramp_up, "<=", where=where)
        model.require(f"{name}_ramp_down", fall - after["count"] * ramp_down, "<=", where=where)

    rising, falling = [], []
    for age in range(deepest):
        where = tracked > age
        rising.append(phase(f"rising{age}", model["start"].earlier(age), where))
        falling.append(phase(f"falling{age}", model["stop"].earlier(-1 - age), where))
        top_mw = max_mw if age else start_mw
        limit(f"phase_rising{age}", rising[age], top_mw, where)
        limit(f"phase_falling{age}", falling[age], top_mw, where)
        if age:
            ramp(f"phase_rising{age}", rising[age - 1], rising[age], where)
            ramp(f"phase_falling{age}", falling[age], falling[age - 1], where)

    steady = phase("steady", Terms(), tracked > 0)
    steady["count"] = model["online"] - total([part["count"] for part in rising + falling])
    limit("phase_steady", steady, max_mw, tracked > 0)
    wholes = (model["output"], model["unit_reserve_up"], model["unit_reserve_down"], model.depth_mw)
    for name, whole in zip(_PARTS, wholes, strict=True):
        parts = total([part[name] for part in (steady, *rising, *falling)])
        sign: Sign = "<=" if name == "depth" else "="
        model.require(f"phase_sum_{name}", parts - whole, sign, where=tracked > 0)

    def joined(edge: list[_Phase]) -> _Phase:
        """The steady units, with those in the edge phase next to them."""
        return {
            name: steady[name]
            + total([part[name] * (tracked == age + 1) for age, part in enumerate(edge)])
            for name in steady
        }

    ramp("phase_steady", joined(rising), joined(falling), tracked > 0)
