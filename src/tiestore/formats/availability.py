"""What units and links can do in each hour, from their hourly keys and dated outages."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from tiestore.formats.profiles import clock_hours, hourly_profile
from tiestore.schema.link import Link
from tiestore.schema.profiles import DatedOutage
from tiestore.schema.thermal import Thermal


class LinkLimits(NamedTuple):
    """By (day, hour)."""

    share: np.ndarray
    """Of its poles, which are in service."""
    least_mw: np.ndarray
    """It gives way to what the link can carry, within its ramp and blocks; −inf for none."""
    most_mw: np.ndarray
    """Whatever MW are added; inf for none."""


def is_out(days: xr.Dataset, outage: DatedOutage) -> np.ndarray:
    """By hour. Typical days have no dates."""
    if "time" not in days.coords:
        return np.zeros(days.sizes["hour"], bool)
    times, (first, last) = pd.DatetimeIndex(days["time"].values).floor("h"), outage.span
    if not outage.every_year:
        return np.asarray((times >= first) & (times <= last))
    now, begins, ends = ((it.month * 32 + it.day) * 24 + it.hour for it in (times, first, last))
    after, before = np.asarray(now >= begins), np.asarray(now <= ends)
    return after & before if begins <= ends else after | before


def units_available(days: xr.Dataset, region: str, kind: Thermal) -> np.ndarray:
    """By (day, hour), of those that exist. On typical days, all are."""
    is_given = kind.available is not None and "time" in days.coords
    counts = hourly_profile(days, region, kind.available if is_given else kind.count)  # type: ignore[arg-type]
    return np.maximum(counts - _count_out(days, kind.dated_outages), 0)


def link_limits(days: xr.Dataset, link: Link) -> LinkLimits:
    least_mw, most_mw = (
        hourly_profile(days, link.source, none if given is None else given)
        for given, none in ((link.hourly_min_mw, -np.inf), (link.hourly_max_mw, np.inf))
    )
    out = _count_out(days, link.dated_outages) + np.zeros(most_mw.shape)
    share = np.maximum(1 - out / link.poles, 0)
    if link.min_mw > 0:
        least_mw = np.maximum(least_mw, link.min_mw)
    carried_mw = _followed(days, link, np.minimum(share * link.max_mw, most_mw))
    return LinkLimits(share, np.minimum(least_mw, carried_mw), most_mw)


def flow_corridor_mw(days: xr.Dataset, link: Link) -> tuple[np.ndarray, np.ndarray]:
    """With nothing added: the flows from which every later hour's limits can still be kept."""
    if not link.has_hourly_limits:
        low_mw, high_mw = (hourly_profile(days, "", each) for each in (link.min_mw, link.max_mw))
        return low_mw, high_mw
    share, least_mw, most_mw = link_limits(days, link)
    low_mw = -_followed(days, link, -np.maximum(share * link.lowest_mw, least_mw))
    return low_mw, _followed(days, link, np.minimum(share * link.max_mw, most_mw))


def _count_out(days: xr.Dataset, outages: list[DatedOutage]) -> np.ndarray | int:
    return sum(is_out(days, each) * each.count for each in outages)


def _followed(days: xr.Dataset, link: Link, ceiling_mw: np.ndarray) -> np.ndarray:
    """The highest flows under a ceiling that keep the link's ramp and blocks."""
    ramp_mw = np.inf if link.ramp_mw_per_h is None else link.ramp_mw_per_h
    step_mw = np.where(np.isin(clock_hours(days), link.held_hours), 0, ramp_mw)
    while True:
        after_mw = np.roll(ceiling_mw, 1, axis=1) + step_mw
        before_mw = np.roll(ceiling_mw + step_mw, -1, axis=1)
        lower_mw = np.min([ceiling_mw, after_mw, before_mw], axis=0)
        if np.array_equal(lower_mw, ceiling_mw):
            return lower_mw
        ceiling_mw = lower_mw
