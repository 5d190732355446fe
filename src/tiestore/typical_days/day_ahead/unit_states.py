"""Turn a fractional count of units online into whole units that keep their minimum times."""

import numpy as np

from tiestore.model.thermal import ramp_limits
from tiestore.schema.thermal import Thermal
from tiestore.solve.tolerances import INTEGRALITY

# A sliver of a unit in the LP is not worth a start.
_IGNORED_FRACTION = 0.05
LONG_AGO_H = 10**6


def commit(
    kind: Thermal,
    wanted: np.ndarray,
    online: np.ndarray,
    hours_in_state: np.ndarray,
    output_mw: np.ndarray,
    keeps_slivers: bool = False,
) -> np.ndarray:
    """Each unit's state by (hour, unit), given the units' states in the hour before the day.

    The count is rounded up, and a unit stays on through any lull too short to stop in.
    """
    needed = np.ceil(wanted - (INTEGRALITY if keeps_slivers else _IGNORED_FRACTION))
    slowest_fall = min(ramp_limits(kind, upward=False))
    online, hours_in_state = online.astype(bool), hours_in_state.copy()
    schedule = np.zeros((len(needed), len(online)))
    for hour, count in enumerate(needed):
        soon = needed[hour : hour + max(kind.min_down_h, 1)].max()
        can_ramp_down = output_mw - slowest_fall * hour <= kind.start_mw + 1e-6
        can_stop = online & (hours_in_state >= kind.min_up_h) & can_ramp_down
        can_start = ~online & (hours_in_state >= kind.min_down_h)
        starts = np.flatnonzero(can_start)[: max(0, int(count - online.sum()))]
        stops = np.flatnonzero(can_stop)[::-1][: max(0, int(online.sum() - soon))]
        changed = np.r_[starts, stops]
        online[changed] = ~online[changed]
        hours_in_state[changed] = 0
        hours_in_state += 1
        schedule[hour] = online
    return schedule


def hours_in_state_after(
    schedule: np.ndarray, online: np.ndarray, hours_in_state: np.ndarray
) -> np.ndarray:
    for now in schedule:
        hours_in_state = np.where(now == online, hours_in_state + 1, 1)
        online = now
    return hours_in_state
