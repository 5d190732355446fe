"""Count what a block of samples loses."""

import numpy as np

from tiestore.adequacy.arrays import Run, SystemArrays
from tiestore.adequacy.compiled import entry, inner
from tiestore.adequacy.dispatch import run_sample
from tiestore.adequacy.tally import (
    ALL,
    BINS_AN_OCTAVE,
    CELLS,
    CLOCK,
    COUNT,
    DEPTH,
    DEPTH_SHARES,
    DEPTHS,
    EVENTS,
    HOURS,
    LENGTHS,
    LENGTHS_H,
    LOWEST_OCTAVE,
    MONTHS,
    MWH,
    POLE_OUT,
    REGIONS,
    Counts,
)


@entry
def count_block(
    fleet: SystemArrays,
    run: Run,
    seed: int,
    first: int,
    counts: Counts,
    own: np.ndarray,
    each: np.ndarray,
) -> None:
    """As many samples as ``each`` has rows, which get their lost MWh by region.

    ``own`` is room for one sample's counts.
    """
    for offset in range(len(each)):
        losses, _ = run_sample(fleet, run, seed, first + offset)
        if losses:
            _count_hours(fleet, run, losses, own)
            _count_events(fleet, run, losses, own, counts.extremes)
            for region in range(fleet.regions):
                each[offset, region] = own[REGIONS + region, MWH] * fleet.scale_mw
            _add_sample(fleet, own, counts)


@inner
def _count_hours(fleet: SystemArrays, run: Run, losses: int, own: np.ndarray) -> None:
    """A day at a time. COUNT holds days."""
    hours, per_mw, start = fleet.hours, 1 / fleet.scale_mw, 0
    while start < losses:
        first, end, total = run.loss_hour[start], start + 1, 0.0
        while end < losses and hours.day[run.loss_hour[end]] == hours.day[first]:
            end += 1
        for region in range(fleet.regions):
            count, lost = 0, 0.0
            for loss in range(start, end):
                count, lost = (
                    count + (run.loss_mw[loss, region] > 0),
                    lost + run.loss_mw[loss, region],
                )
            _add_day(own, REGIONS + region, count, lost * per_mw)
            total += lost * per_mw
        for row in (ALL, MONTHS + hours.month[first], REGIONS + fleet.regions + hours.year[first]):
            _add_day(own, row, end - start, total)
        start = end
    for loss in range(losses):
        hour, total, is_pole_out = run.loss_hour[loss], run.loss_mw[loss, -1] * per_mw, False
        for row in range(fleet.regions, fleet.regions + fleet.links):
            is_pole_out |= run.working[row, hour] < fleet.all_working[row, 0]
        cell = CELLS + 24 * hours.month[hour] + hours.clock[hour]
        own[cell, HOURS] += 1
        own[cell, MWH] += total
        own[POLE_OUT, HOURS] += is_pole_out
        own[POLE_OUT, MWH] += is_pole_out * total
    for cell in range(12 * 24):
        own[CLOCK + cell % 24, HOURS] += own[CELLS + cell, HOURS]
        own[CLOCK + cell % 24, MWH] += own[CELLS + cell, MWH]


@inner
def _add_day(own: np.ndarray, row: int, hours: int, lost: float) -> None:
    own[row, HOURS] += hours
    own[row, MWH] += lost
    own[row, COUNT] += hours > 0


@inner
def _count_events(
    fleet: SystemArrays, run: Run, losses: int, own: np.ndarray, extremes: np.ndarray
) -> None:
    """An event is a run of hours with a loss anywhere. COUNT holds events."""
    length, energy, depth, per_mw = 0, 0.0, 0.0, 1 / fleet.scale_mw
    for loss in range(losses):
        total = run.loss_mw[loss, -1] * per_mw
        length, energy, depth = length + 1, energy + total, max(depth, total)
        after = run.loss_hour[loss] + 1
        if loss + 1 < losses and run.loss_hour[loss + 1] == after and fleet.hours.follows[after]:
            continue
        by_length, by_depth = LENGTHS, DEPTHS
        for longest in LENGTHS_H:
            by_length += length > longest
        for deepest in DEPTH_SHARES:
            by_depth += depth > deepest
        for row in (EVENTS, by_length, by_depth):
            own[row, HOURS] += length
            own[row, MWH] += energy
            own[row, COUNT] += 1
            own[row, DEPTH] += depth
        extremes[HOURS] = max(extremes[HOURS], length)
        extremes[MWH] = max(extremes[MWH], energy)
        extremes[DEPTH] = max(extremes[DEPTH], depth)
        length, energy, depth = 0, 0.0, 0.0


@inner
def _add_sample(fleet: SystemArrays, own: np.ndarray, counts: Counts) -> None:
    """And clear ``own`` for the next."""
    for year in range(len(fleet.hours.year_weight)):
        row, weight = REGIONS + fleet.regions + year, fleet.hours.year_weight[year]
        if own[row, MWH] > 0:
            place = (np.log2(own[row, MWH] * weight) - LOWEST_OCTAVE) * BINS_AN_OCTAVE
            years = counts.years[min(max(int(place), 0), len(counts.years) - 1)]
            years[0, DEPTH] += 1
            for column in range(DEPTH):
                years[0, column] += own[row, column] * weight
                years[1, column] += (own[row, column] * weight) ** 2
    leading = len(counts.products)
    for one in range(leading):
        for other in range(leading):
            counts.products[one, other] += own[one // 4, one % 4] * own[other // 4, other % 4]
    for row in range(len(own)):
        if own[row, HOURS] > 0:
            for column in range(4):
                counts.sums[row, column] += own[row, column]
                counts.squares[row, column] += own[row, column] ** 2
                own[row, column] = 0.0
