"""Clock times to instants: which zone a file is in, and how it treats daylight saving."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from tiestore.reading.notes import Notes
from tiestore.reading.options import parse_zone
from tiestore.reading.stamps import Stamps
from tiestore.reading.table import Table, plain

_NAMED_ZONES = {
    "CET|CEST|MEZ|MESZ": "Europe/Berlin",
    "EET|EEST": "Europe/Helsinki",
    "WET|BST": "Europe/London",
    "EPT|EDT": "America/New_York",
    "CPT|CDT": "America/Chicago",
    "MPT|MDT": "America/Denver",
    "PPT|PDT": "America/Los_Angeles",
    "AEDT": "Australia/Sydney",
    "EST": "UTC-5",
    "MST": "UTC-7",
    "PST": "UTC-8",
    "AEST": "UTC+10",
    "UTC|GMT": "UTC",
}
# One zone for each common rule of clock changes.
_CLOCK_RULES = (
    "Europe/Berlin",
    "America/Chicago",
    "Europe/London",
    "Europe/Helsinki",
    "Australia/Sydney",
    "Pacific/Auckland",
    "America/Santiago",
    "America/Sao_Paulo",
    "America/Mexico_City",
)
_TICK = pd.Timedelta(seconds=1)


def stated_zone(table: Table, time_names: list[str], stamps: Stamps) -> tzinfo | None:
    """The zone that the file names beside its times, in their header or in its preamble."""
    own_columns = [name for name in table.names if plain(name) in ("timezone", "tz")]
    listed = [" ".join(table.cells[name].unique()[:5]) for name in own_columns]
    for text in (stamps.zone_text, *time_names, *listed):
        if zone := _zone_in(text):
            return zone
    pairs = [pair for row in table.preamble for pair in pairwise(row)]
    for names, values in pairwise(table.preamble):
        pairs += zip(names, values, strict=True)
    for key, per_hour in (("utcoffsetseconds", 3600), ("timezone", 1)):
        for value in (value for name, value in pairs if plain(name).strip("#:") == key):
            is_number = re.fullmatch(r"[-+]?\d{1,5}(\.\d+)?", value)
            if is_number and abs(hours := float(value) / per_hour) <= 14:
                return timezone(timedelta(hours=hours))
    for name, value in pairs:
        if plain(name).strip("#:") == "timezone" and (zone := _zone_in(value)):
            return zone
    for row in table.preamble:
        said = re.search(r"(?i)(?:time ?zone\W+|\bin (?=UTC|GMT))(\S+)", " ".join(row))
        if said and (zone := _zone_in(said[1])):
            return zone
    return None


def _zone_in(text: str) -> tzinfo | None:
    exact = r"(?:UTC|GMT) ?[+-]\d{1,2}(?::?\d\d)?|[A-Z]{4,}/[A-Z_]{4,}(?:/[A-Z_]+)?"
    for spelt in re.findall(exact, text, re.IGNORECASE):
        try:
            return parse_zone(spelt)
        except ValueError:
            continue
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).upper()
    for names, zone in _NAMED_ZONES.items():
        if re.search(rf"(?<![A-Z])({names})(?![A-Z])", spaced):
            return parse_zone(zone)
    return None


def to_instants(
    stamps: Stamps, zone: tzinfo | None, is_end: bool, has_value: pd.Series, notes: Notes
) -> pd.Series:
    """An instant in UTC inside each row's interval; NaT for a time that the clocks skipped.

    Files differ in how they write clock changes, so each way is tried, and the first that leaves
    the fewest rows skipped or doubled is kept.
    """
    best: tuple[int, pd.Series, str] | None = None
    for instants, doubt in _readings(stamps, zone, is_end):
        used = instants[has_value]
        misfits = int(used.isna().sum() + used.dropna().duplicated().sum())
        if best is None or misfits < best[0]:
            best = misfits, instants, doubt
        if not misfits:
            break
    assert best is not None
    _, instants, doubt = best
    if doubt:
        notes.warn(doubt)
    if (skipped := instants.isna() & has_value).any():
        notes.warn(
            f"{skipped.sum()} values are left out, first on line {skipped.idxmax()}, as the "
            f"clocks of {zone} skip their times; `timezone` settles it."
        )
    return instants


def _readings(stamps: Stamps, zone: tzinfo | None, is_end: bool) -> Iterator[tuple[pd.Series, str]]:
    """Each way to read the times, and what is doubtful about it."""
    year = stamps.wall.iloc[0].year
    if zone is None:
        yield _localise(stamps, UTC, is_end), ""
        for rule in map(ZoneInfo, _CLOCK_RULES):
            doubt = (
                f"The file names no time zone. Its clocks change like those of {rule}, which "
                "tells its repeated hours apart; `timezone` settles it."
            )
            for instants in _conventions(stamps, rule, is_end):
                yield instants + _standard_offset(rule, year), doubt
        return
    for instants in _conventions(stamps, zone, is_end):
        yield instants, ""
    standard = timezone(_standard_offset(zone, year))
    doubt = (
        f"The times run through the clock changes of {zone}, so they are read as its standard "
        f"time, {standard}. If they are UTC or another zone's, set the file's `timezone`."
    )
    yield _localise(stamps, standard, is_end), doubt


def _standard_offset(zone: tzinfo, year: int) -> timedelta:
    return min(zone.utcoffset(datetime(year, month, 1)) or timedelta() for month in (1, 7))


def _conventions(stamps: Stamps, zone: tzinfo, is_end: bool) -> Iterator[pd.Series]:
    by_clock = _localise(stamps, zone, is_end)
    yield by_clock
    if is_end:
        # An interval's end may be told by the clock after the change, not by the one before it.
        by_later_clock = _localise(stamps, zone, False) - _TICK
        yield by_later_clock
        yield by_clock.fillna(by_later_clock)
    if stamps.midnight is not None:
        start = _localise(Stamps(stamps.midnight.dropna()), zone, False, each_once=True)
        counted = start + (stamps.wall - stamps.midnight).dropna()
        by_clock = _localise(stamps, zone, False, each_once=True)
        yield counted.reindex(by_clock.index).fillna(by_clock)


def _localise(stamps: Stamps, zone: tzinfo, is_end: bool, each_once: bool = False) -> pd.Series:
    wall = stamps.wall - int(is_end) * _TICK
    is_summer = np.ones(len(wall), bool) if each_once else _is_first_pass(wall, stamps.is_repeat)
    local = wall.dt.tz_localize(zone, ambiguous=is_summer, nonexistent="NaT")
    instants = local.dt.tz_convert(UTC).dt.tz_localize(None)
    if stamps.offset_s is not None and stamps.offset_s.notna().any():
        instants = (wall - pd.to_timedelta(stamps.offset_s, unit="s")).fillna(instants)
    return instants.astype("datetime64[s]")


def _is_first_pass(wall: pd.Series, is_repeat: pd.Series | None) -> np.ndarray:
    """Of two rows with the same clock time, which came first in time."""
    is_first = pd.Series(True, wall.index)
    doubled = wall[wall.duplicated(keep=False)]
    if not doubled.empty:
        steps = wall.diff().dt.total_seconds()
        is_rising = (steps < 0).sum() < 3 * (steps > 0).sum()
        groups = doubled.groupby(doubled)
        is_first[doubled.index] = groups.cumcount(is_rising) < groups.transform("size") / 2
        if is_repeat is not None and 0 < is_repeat.sum() <= len(doubled):
            return ~is_repeat.to_numpy()
    return is_first.to_numpy()
