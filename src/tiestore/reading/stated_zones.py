"""The time zone that a file states, or that its publisher always uses."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from enum import IntEnum
from itertools import pairwise, product

from tiestore.reading.notes import Notes
from tiestore.reading.options import parse_zone
from tiestore.reading.stamps import Stamps
from tiestore.reading.table import Table, plain
from tiestore.reading.time_columns import words
from tiestore.reading.weather import is_reanalysis

_NAMED_ZONES = {
    "CET|CEST|MEZ|MESZ|CENTRAL EUROPEAN": "Europe/Berlin",
    "EET|EEST": "Europe/Helsinki",
    "WET|BST": "Europe/London",
    "EPT|EDT|EASTERN PREVAILING": "America/New_York",
    "CPT|CDT|CENTRAL PREVAILING": "America/Chicago",
    "MPT|MDT|MOUNTAIN PREVAILING": "America/Denver",
    "PPT|PDT|PACIFIC PREVAILING": "America/Los_Angeles",
    "AEDT": "Australia/Sydney",
    "AEST|AUSTRALIAN EASTERN STANDARD": "UTC+10",
    "EST|EASTERN STANDARD TIME": "UTC-5",
    "MST|MOUNTAIN STANDARD TIME": "UTC-7",
    "PST|PACIFIC STANDARD TIME": "UTC-8",
    "CENTRAL STANDARD TIME": "UTC-6",
    "HST|HAWAII STANDARD TIME": "UTC-10",
    "AKST": "UTC-9",
    "AWST|HKT|SGT": "UTC+8",
    "ACST": "UTC+9:30",
    "NZDT": "Pacific/Auckland",
    "NZST": "UTC+12",
    "SAST": "UTC+2",
    "INDIAN? STANDARD TIME": "UTC+5:30",
    "北京时间?|BJT|BEIJING TIME|CHINA STANDARD TIME": "UTC+8",
    "JST|KST|日本時間|日本標準時": "UTC+9",
    "UTC|GMT|UNIVERSAL TIME|GREENWICH MEAN|ZULU|WELTZEIT|TEMPS UNIVERSEL|世界[时時]": "UTC",
}
_SPELT_ZONE = re.compile(
    r"(?:UTC|GMT) ?[+-] ?\d{1,2}(?::?\d\d)?"
    r"|(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific)(?:/[A-Z_]{3,}){1,2}",
    re.IGNORECASE,
)
_TIME_WORD = re.compile(r"time|stamp|hour|date|zeit|heure|temps|[时時]|\bin (UTC|GMT)", re.I)
_ASIDE = re.compile(
    r"(creat|generat|export|download|retriev|updat|print|issu)ed\b[^\t]*\t?[^\t]*\d:\d\d[^\t;]*"
    r"|\d:\d\d(:\d\d)? ?\(?[A-Z]{3,4}\b\S*|\bnot (in )?(UTC|GMT)|(UTC|GMT)[ _]offset"
    r"|(from|to) (UTC|GMT)\b",
    re.IGNORECASE,
)
_ZONE_KEY = re.compile(
    r"(?:\w+ ){0,3}(?:time ?zone|tz|(?:utc|gmt) ?offset|offset (?:from|to) (?:utc|gmt)|zeitzone"
    r"|fuseau horaire|zona horaria|\w{0,4}[时時]区)(?: \w+){0,3}"
)
_KEYED = re.compile(r"([^:=：]{2,80})[:=：](.*)")
_OF_SITE = re.compile(r"\b(site|local|location|station|plant|project|standort)\b|[当本]地|[场电]站")
_OF_DATA = re.compile(r"\b(data|(time ?)?stamps?|times|series|output|records?|logger)\b|数据")


class _Whose(IntEnum):
    """Whose zone a remark gives, from the most binding."""

    DATA = 0
    UNSAID = 1
    SITE = 2


def says_standard_time(table: Table, time_names: list[str]) -> bool:
    """Whether the file keeps standard time all year, without saying where."""
    pattern = r"local standard time|PVWatts|(no|without) (daylight|DST)|\bLST\b"
    return bool(re.search(pattern, " ".join([*time_names, *table.remarks]), re.IGNORECASE))


def stated_zone(table: Table, time_names: list[str], stamps: Stamps, notes: Notes) -> tzinfo | None:
    """The zone that the file names beside its times, in their header or in its remarks."""
    own_columns = [name for name in table.names if plain(name) in ("timezone", "tz")]
    listed = [" ".join(table.cells[name].unique()[:5]) for name in own_columns]
    for text in (stamps.zone_text, *time_names, *listed):
        if zone := _zone_in(text):
            return zone
    is_local = "local" in " ".join(time_names).lower()
    remarked = [*_from_keys(table, notes), *_from_phrases(table, time_names)]
    remarked += _from_columns(table, notes)
    if is_local:
        remarked = [(_Whose.UNSAID, zone) for _, zone in remarked if not is_utc(zone)]
    remarked.sort(key=lambda statement: statement[0])
    if not remarked or remarked[0][0] == _Whose.SITE:
        if not is_local and (zone := _of_publisher(table, time_names, notes)):
            return zone
        if not remarked:
            return None
        notes.warn(
            f"The file names only its site's zone, {remarked[0][1]}, and its times are read in "
            "that; `timezone` settles it."
        )
    zone = remarked[0][1]
    for whose, other in remarked:
        if whose != _Whose.SITE and not _offsets(zone) & _offsets(other):
            notes.warn(
                f"The file names both {zone} and {other}, and its times are read in the first; "
                "`timezone` settles it."
            )
    return zone


def is_utc(zone: tzinfo) -> bool:
    return _offsets(zone) == {timedelta()}


def _offsets(zone: tzinfo) -> set[timedelta | None]:
    return {zone.utcoffset(datetime(2020, month, 1)) for month in (1, 7)}


def _whose(text: str) -> _Whose:
    said = words(text)
    if _OF_DATA.search(said):
        return _Whose.DATA
    return _Whose.SITE if _OF_SITE.search(said) else _Whose.UNSAID


def _from_keys(table: Table, notes: Notes) -> list[tuple[_Whose, tzinfo]]:
    """From keys with their values beside them, below them or after a colon. Offsets come first."""
    pairs = [pair for row in table.preamble for pair in pairwise(row)]
    for names, values in pairwise(table.preamble):
        pairs += zip(names, values, strict=True)
    parts = (part for row in table.preamble for cell in row for part in re.split("[;,]", cell))
    pairs += [(found[1], found[2]) for part in parts if (found := _KEYED.fullmatch(part))]
    offsets, named, unknown = [], [], []
    for name, value in pairs:
        if not _ZONE_KEY.fullmatch(key := words(name[:80])):
            continue
        per_hour = 3600 if "second" in key else 60 if re.search(r"\bmin", key) else 1
        if zone := _offset(value.strip(), per_hour):
            offsets.append((_whose(key), zone))
        elif zone := _zone_in(value):
            named.append((_whose(key), zone))
        elif re.fullmatch(r"[A-Z]{1,3}T", value.strip()) and value.strip() != "LST":
            unknown.append(value.strip())
    if unknown and not (offsets or named):
        notes.warn(f"The file's zone, '{unknown[0]}', is unknown or ambiguous; set `timezone`.")
    return offsets + named


def _from_columns(table: Table, notes: Notes) -> Iterator[tuple[_Whose, tzinfo]]:
    """A column of offsets may say what the times are in, or how far the site is from them."""
    for name in (name for name in table.names[:60] if _ZONE_KEY.fullmatch(words(name))):
        cells = table.cells[name].unique()[:20]
        zones = {zone for cell in cells if (zone := _offset(cell) or _zone_in(cell))}
        if len(zones) == 1:
            yield _Whose.DATA if _whose(name) == _Whose.DATA else _Whose.SITE, zones.pop()
        elif zones:
            notes.warn(f"The zones in '{name}' differ, and are not used; `timezone` settles it.")


def _offset(text: str, per_hour: int = 1) -> tzinfo | None:
    if re.fullmatch(r"[-+]?\d{1,5}(\.\d+)?", text) and abs(hours := float(text) / per_hour) <= 14:
        return timezone(timedelta(hours=hours))
    return parse_zone(text) if re.fullmatch(r"[-+](0?\d:|0\d|1[0-4]:?)[0-5]\d", text) else None


def _from_phrases(table: Table, time_names: list[str]) -> Iterator[tuple[_Whose, tzinfo]]:
    """From remarks about times. One that names the time's own column stands alone."""
    lines = [_ASIDE.sub(" ", line) for line in table.remarks]
    for name, line in product(time_names, lines):
        for phrase in re.findall(rf"(?<![\w-])(?<!ocal ){re.escape(name)} in ([^\t,;]+)", line):
            if zone := _zone_in(phrase):
                yield _Whose.DATA, zone
                return
    for line in filter(_TIME_WORD.search, lines):
        # "est" and "wet" are words too.
        line = re.sub(r"\b(?!utc|gmt|Utc)[A-Z]?[a-z]{2}t\b", "", line).replace("(UT)", "UTC")
        lead = ""
        for clause in re.split(r"[\t;,]|\. | but | while ", line):
            # A key's cell leads up to its value's.
            if zone := _zone_in(clause):
                yield _whose(f"{lead} {clause}"), zone
            lead = "" if zone else clause
    for cell in (cell for name in time_names for cell in table.above.get(name, ())):
        if len(cell) < 12 and (zone := _zone_in(cell)):
            yield _Whose.UNSAID, zone


def _zone_in(text: str) -> tzinfo | None:
    for spelt in _SPELT_ZONE.findall(text):
        try:
            return parse_zone(spelt.replace(" ", ""))
        except ValueError:
            continue
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).upper()
    for names, zone in _NAMED_ZONES.items():
        if re.search(rf"(?<![A-Z])({names})(?![A-Z])", spaced):
            return parse_zone(zone)
    return None


def _of_publisher(table: Table, time_names: list[str], notes: Notes) -> tzinfo | None:
    text = " ".join(table.remarks)
    first = [*next(iter(table.preamble), []), *[""] * 9]
    if first[0].upper() == "LOCATION" and table.is_typical_year:
        return _of_epw(text, _offset(first[8]), notes)
    if time_names[:1] == ["Date (MM/DD/YYYY)"]:  # TMY3
        return _offset(first[3])
    if "NASA/POWER" in text:
        return _solar_time(text, notes)
    stamp = table.cells[time_names[0]].iloc[0] if time_names else ""
    is_pvgis = "PVGIS" in text.upper() or re.fullmatch(r"\d{8}:\d{4}", stamp)
    # The WIND Toolkit's other files have times, in a zone that their users choose.
    is_toolkit = table.lacks_leap_day and re.search(r"wind ?toolkit|\bWTK\b", text, re.IGNORECASE)
    if is_pvgis or is_toolkit or "renewables.ninja" in text.lower() or time_names == ["MESS_DATUM"]:
        notes.tell("its publisher always uses UTC")
        return UTC
    if is_reanalysis(table.names, time_names) and not says_standard_time(table, time_names):
        notes.warn(
            "Its columns are named as in a reanalysis, so its times are read as UTC; `timezone` "
            "settles it."
        )
        return UTC
    return None


def _of_epw(text: str, site: tzinfo | None, notes: Notes) -> tzinfo | None:
    """PVGIS gives the site's zone, as the format asks, but leaves the rows in UTC."""
    is_pvgis = re.search(
        r"Irradiance Time Offset|^LOCATION\tunknown\t-\tunknown\tECMWF/ERA\t", text
    )
    if not is_pvgis or (site and is_utc(site)):
        return site
    notes.warn(
        f"PVGIS writes EPW files in UTC, so this one is read so although it names {site}; "
        "`timezone` settles it."
    )
    return UTC


def _solar_time(text: str, notes: Notes) -> tzinfo | None:
    """NASA POWER's LST is not a legal time, but that of the nearest 15th meridian."""
    longitude = re.search(r"Longitude\s+(-?\d+(\.\d+)?)", text, re.IGNORECASE)
    if longitude and re.search(r"\bLST\b|solar time", text):
        notes.tell("NASA POWER's local solar time, from the longitude")
        return _offset(str(round(float(longitude[1]) / 15)))
    notes.warn("NASA POWER gives UTC or solar time, and this file names neither; set `timezone`.")
    return None
