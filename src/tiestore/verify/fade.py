"""Calendar and cycle fade, with cycles counted by rainflow."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import rainflow

from tiestore.schema.storage import Ageing
from tiestore.verify.audit import Audit


def retained(table: Mapping[int, float] | None, age: float) -> float:
    """On the straight line between the two entries around this age."""
    points = sorted({0: 1.0, **(table or {})}.items())
    for (younger, more), (older, less) in pairwise(points):
        if age <= older:
            return more + (less - more) * (age - younger) / (older - younger)
    return points[-1][1]


def use_of(
    audit: Audit, ageing: Ageing, installed_mwh: float, start_mwh: np.ndarray, end_mwh: np.ndarray
) -> tuple[float, float]:
    """The mean level, and the life used in a year. The energy is at each hour's start and end."""
    if audit.case.is_history:
        ageing = ageing.model_copy(update={"form": "cycle_depth"})
    used = [
        life_used(ageing, start / installed_mwh, end / installed_mwh, audit.follows)
        for start, end in zip(start_mwh, end_mwh, strict=True)
    ]
    mean_mwh = audit.yearly(end_mwh) / audit.hours_a_year
    return mean_mwh / installed_mwh, float(audit.weight[:, 0] @ used)


def total_fade_mwh(
    ageing: Ageing, installed_mwh: float, mean_mwh: float, life_a_year: float, years: np.ndarray
) -> np.ndarray:
    calendar = ageing.calendar_stored * mean_mwh + ageing.calendar_installed * installed_mwh
    cycling = ageing.fade_per_life * installed_mwh * life_a_year
    return (years * 8760 / 720) ** 0.8 * calendar + years * cycling


def life_used(ageing: Ageing, start: np.ndarray, end: np.ndarray, follows: np.ndarray) -> float:
    """For levels from 0 to 1. Each run of hours between gaps is counted on its own."""
    if follows.all():
        return _of_loop(ageing, end)
    order = np.roll(np.arange(len(end)), -int(follows.argmin()))
    runs = np.split(order, np.flatnonzero(~follows[order])[1:])
    # A run is closed into a loop by one more full cycle, which is then taken off again.
    loops = [np.r_[1.0, 0.0, start[run[0]], end[run]].clip(0, 1) for run in runs]
    return sum(_of_loop(ageing, loop) - ageing.life_per_full_cycle for loop in loops)


def _of_loop(ageing: Ageing, level: np.ndarray) -> float:
    depths = np.linspace(0, 1, ageing.segments + 1)
    life = ageing.life_per_full_cycle * depths**ageing.depth_exponent
    # Starting and ending at the peak closes every cycle.
    loop = np.append(np.roll(level, -level.argmax()), level.max())
    if ageing.form == "soc_segments":
        return float(np.diff(np.interp(1 - loop, depths, life)).clip(min=0).sum())
    cycles = np.array(rainflow.count_cycles(loop.tolist())).reshape(-1, 2)
    return float(cycles[:, 1] @ np.interp(cycles[:, 0], depths, life))
