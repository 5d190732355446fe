"""Count what a block of samples loses."""

import numpy as np

from tiestore.operate.outages.arrays import Fleet, Run
from tiestore.operate.outages.compiled import entry, inner
from tiestore.operate.outages.dispatch import run_sample
from tiestore.operate.outages.tally import (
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
    fleet: Fleet, run: Run, seed: int, first: int, counts: Counts, own: np.ndarray, each: np.ndarray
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
def _count_hours(fleet: Fleet, run: Run, losses: int, own: np.ndarray) -> None:
    """COUNT holds days. Until the end, DEPTH holds the last day counted."""
    hours, first_year = fleet.hours, REGIONS + fleet.regions
    for loss in range(losses):
        hour, total = run.loss_hour[loss], 0.0
        day = hours.day[hour] + 0.5
        for region in range(fleet.regions):
            lost = run.loss_mw[loss, region] / fleet.scale_mw
            if lost > 0:
                _count_hour(own, REGIONS + region, lost, day)
                total += lost
        month, clock = hours.month[hour], hours.clock[hour]
        _count_hour(own, ALL, total, day)
        _count_hour(own, MONTHS + month, total, day)
        _count_hour(own, CLOCK + clock, total, day)
        _count_hour(own, CELLS + 24 * month + clock, total, day)
        _count_hour(own, first_year + hours.year[hour], total, day)
        for row in range(fleet.regions, fleet.regions + fleet.links):
            if run.working[row, hour] < fleet.all_working[row, hour]:
                _count_hour(own, POLE_OUT, total, day)
                break
    for row in range(len(own)):
        own[row, DEPTH] = 0.0


@inner
def _count_hour(own: np.ndarray, row: int, lost: float, day: float) -> None:
    own[row, HOURS] += 1
    own[row, MWH] += lost
    own[row, COUNT] += own[row, DEPTH] != day
    own[row, DEPTH] = day


@inner
def _count_events(
    fleet: Fleet, run: Run, losses: int, own: np.ndarray, extremes: np.ndarray
) -> None:
    """An event is a run of hours with a loss anywhere. COUNT holds events."""
    length, energy, depth = 0, 0.0, 0.0
    for loss in range(losses):
        total = 0.0
        for region in range(fleet.regions):
            total += run.loss_mw[loss, region] / fleet.scale_mw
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
def _add_sample(fleet: Fleet, own: np.ndarray, counts: Counts) -> None:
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
