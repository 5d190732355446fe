"""Each part's outages, from a stream that only the seed, the sample and its own name decide."""

import numpy as np

from tiestore.adequacy.arrays import Run, SystemArrays
from tiestore.adequacy.compiled import inner

# SplitMix64 (Steele, Lea and Flood, 2014).
_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _SECOND = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


@inner
def _mixed(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND
    return bits ^ (bits >> np.uint64(31))


@inner
def _uniform(state: np.uint64) -> float:
    """Above 0 and below 1."""
    return (float(_mixed(state) >> np.uint64(12)) + 0.5) * 2.0**-52


@inner
def draw_outages(fleet: SystemArrays, part: int, seed: int, sample: int, found: np.ndarray) -> int:
    """Write each outage's first and end hour into ``found``, and return how many there are.

    A chain in hourly steps stays in a state for a geometric time, so only its changes are drawn.
    """
    parts, position = fleet.parts, fleet.hours.position
    state = _mixed(
        _mixed(_mixed(np.uint64(seed) + _STEP) + np.uint64(sample)) ^ parts.identity[part]
    )
    is_out = _uniform(state) < parts.rate[part]
    now, last, count = 0, len(position) - 1, 0
    while now < last:
        state += _STEP
        log_stays = parts.log_stays_out[part] if is_out else parts.log_stays_up[part]
        further = np.log(_uniform(state)) / log_stays if log_stays < 0 else np.inf
        end = now + 1 + int(min(further, last - now - 1))
        if is_out and position[end] > position[now]:
            found[count, 0], found[count, 1] = position[now], position[end]
            count += 1
        now, is_out = end, not is_out
    return count


@inner
def apply_outages(fleet: SystemArrays, run: Run, seed: int, sample: int) -> None:
    for row in run.failing_rows:
        working, whole = run.working[row], fleet.all_working[row]
        for hour in range(len(whole)):
            working[hour] = whole[hour]
    for part in range(len(fleet.parts.row)):
        amount, working = fleet.parts.amount[part], run.working[fleet.parts.row[part]]
        if amount > 0:
            for outage in range(draw_outages(fleet, part, seed, sample, run.outages)):
                first, end = run.outages[outage, 0], run.outages[outage, 1]
                span, shape = working[first:end], fleet.parts.shape[part]
                if shape < 0:
                    for hour in range(len(span)):
                        span[hour] -= amount
                else:
                    for hour in range(len(span)):
                        span[hour] -= amount * fleet.parts.shapes[shape, first + hour]
