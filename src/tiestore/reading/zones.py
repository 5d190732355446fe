"""Clock times to instants: how the tables of a series treat daylight saving."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from tiestore.reading.notes import Notes
from tiestore.reading.stamps import Stamps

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


@dataclass
class Clock:
    """A table's times, and what is known of how to read them."""

    stamps: Stamps
    zone: tzinfo | None = None
    is_end: bool = False
    may_be_end: bool = False
    """Whether the times are starts only for want of evidence."""
    is_zone_assumed: bool = False


@dataclass(frozen=True)
class _Rule:
    """One way to write the clock changes."""

    zone: tzinfo
    way: str = "clock"
    """`later`: an interval's end is told by the clock after the change. `either`: by whichever
    shows it. `counted`: periods are numbered on through the change."""
    as_ends: bool = False
    shift: timedelta = timedelta()
    doubt: str = ""


def shared_instants(
    clocks: list[Clock], has_value: list[pd.Series], notes: Notes
) -> list[pd.Series]:
    """An instant in UTC inside each row's interval; NaT for a time that the clocks skipped.

    Publishers differ in how they write clock changes, so each way is tried on all the tables of a
    zone together, and the first that leaves the fewest rows skipped or doubled is kept.
    """
    by_zone = defaultdict(list)
    for position, clock in enumerate(clocks):
        by_zone[clock.zone].append(position)
    instants: dict[int, pd.Series] = {}
    for own in by_zone.values():
        found = _best_reading([clocks[at] for at in own], [has_value[at] for at in own], notes)
        instants |= zip(own, found, strict=True)
    return [instants[position] for position in range(len(clocks))]


def _best_reading(clocks: list[Clock], has_value: list[pd.Series], notes: Notes) -> list[pd.Series]:
    misfits: dict[_Rule, list[int]] = {}
    for rule in _rules(clocks):
        instants = [_apply(rule, clock) for clock in clocks]
        used = (own[has] for own, has in zip(instants, has_value, strict=True))
        misfits[rule] = [int(own.isna().sum() + own.dropna().duplicated().sum()) for own in used]
        if not any(misfits[rule]):
            break
    shared = min(misfits, key=lambda each: sum(misfits[each]))
    skipped = []
    for at, clock in enumerate(clocks):
        best, wall = shared, clock.stamps.wall
        # A table with both of a year's changes is evidence enough that its publisher's way changed.
        if (wall.max() - wall.min()).days > 300:
            best = min([shared, *misfits], key=lambda each: misfits[each][at])
        if best != rule:
            instants[at] = _apply(best, clock)
        if best.doubt:
            notes.warn(best.doubt)
        skipped += wall[instants[at].isna() & has_value[at]].tolist()
    if skipped:
        notes.warn(
            f"{len(skipped)} values are left out, first at {skipped[0]:%Y-%m-%d %H:%M}, as the "
            f"clocks of {shared.zone} skip their times; `timezone` settles it."
        )
    if not shared.doubt and _lacks_repeated_hour(clocks, instants):
        notes.warn(
            f"The times are read on the clocks of {shared.zone}, but do not repeat the hour that "
            "those do in autumn. If they keep standard time or UTC, set the file's `timezone`."
        )
    return instants


def _lacks_repeated_hour(clocks: list[Clock], instants: list[pd.Series]) -> bool:
    """Whether the only clock change is autumn's, and the rows run straight through it."""
    wall = pd.concat([clock.stamps.wall for clock in clocks], ignore_index=True)
    if (wall.max() - wall.min()).days > 366 or any(c.stamps.midnight is not None for c in clocks):
        return False
    times = pd.DataFrame({"wall": wall, "utc": pd.concat(instants, ignore_index=True)})
    steps = times.dropna().sort_values("utc").diff()
    lost, hour = steps["utc"] - steps["wall"], pd.Timedelta(hours=1)
    runs_through = (lost > hour / 4) & (steps["wall"] > _TICK) & (steps["wall"] <= hour)
    return bool(runs_through.any() and not (lost < -hour / 4).any())


def _rules(clocks: list[Clock]) -> Iterator[_Rule]:
    """Each way to read the times, the likeliest first."""
    zone, year = clocks[0].zone, clocks[0].stamps.wall.iloc[0].year
    ways = ["counted"] if any(clock.stamps.midnight is not None for clock in clocks) else []
    ways += ["clock"]
    ways += ["later", "either"] if any(clock.is_end for clock in clocks) else []
    may_be_end = any(clock.may_be_end for clock in clocks)
    as_ends = (
        "The times are read as the ends of their intervals, because only so do they fit the "
        "clock changes of {}; `stamp` and `timezone` settle it."
    )
    if zone is None:
        yield _Rule(UTC)
        for like in map(ZoneInfo, _CLOCK_RULES):
            doubt = (
                f"The file names no time zone. Its clocks change like those of {like}, which "
                "tells its repeated hours apart; `timezone` settles it."
            )
            shift = standard_time(like, year).utcoffset(None)
            yield from (_Rule(like, way, False, shift, doubt) for way in ways)
        for like in map(ZoneInfo, _CLOCK_RULES if may_be_end else ()):
            shift = standard_time(like, year).utcoffset(None)
            yield _Rule(like, "clock", True, shift, as_ends.format(like))
        return
    yield from (_Rule(zone, way) for way in ways)
    if may_be_end:
        yield _Rule(zone, as_ends=True, doubt=as_ends.format(zone))
    standard = standard_time(zone, year)
    yield _Rule(
        standard,
        doubt=f"The times run through the clock changes of {zone}, so they are read as its "
        f"standard time, {standard}. If they are UTC or another zone's, set the file's "
        "`timezone`.",
    )


def skipped_rows(clock: Clock) -> pd.Index:
    """The rows whose time the zone's clocks never showed."""
    wall = clock.stamps.wall - int(clock.is_end) * _TICK
    local = wall.dt.tz_localize(clock.zone, ambiguous=np.ones(len(wall), bool), nonexistent="NaT")
    return wall.index[local.isna()]


def standard_time(zone: tzinfo, year: int) -> timezone:
    return timezone(
        min(zone.utcoffset(datetime(year, month, 1)) or timedelta() for month in (1, 7))
    )


def _apply(rule: _Rule, clock: Clock) -> pd.Series:
    stamps, zone = clock.stamps, rule.zone
    is_end = clock.is_end or (rule.as_ends and clock.may_be_end)
    if stamps.midnight is not None and "counted" in (rule.way, stamps.marks):
        start = _localise(Stamps(stamps.midnight.dropna()), zone, False, each_once=True)
        counted = start + (stamps.wall - stamps.midnight).dropna()
        by_clock = _localise(stamps, zone, False, each_once=True)
        return counted.reindex(by_clock.index).fillna(by_clock) + rule.shift
    instants = _localise(stamps, zone, is_end)
    if is_end and rule.way in ("later", "either"):
        later = _localise(stamps, zone, False) - _TICK
        instants = later if rule.way == "later" else instants.fillna(later)
    return instants + rule.shift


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
