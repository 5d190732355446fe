"""What a file says of its times, or what its publisher always does."""

import re
from collections.abc import Iterator
from datetime import UTC, timedelta, timezone, tzinfo
from itertools import pairwise

from tiestore.reading.notes import Notes
from tiestore.reading.options import parse_zone
from tiestore.reading.stamps import Stamps
from tiestore.reading.table import Table, plain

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
_SPAN = r"(?:hour|interval|period|time[- ]?step)"
_SIDE = (
    r"\b{span}[- _](?:{side})\b(?!\W*(?:on |at )?(?:\w+ )?\d)"
    r"|\b(?:{side}) of (?:[\w-]+ ){{0,3}}{span}\b(?!\W*\d)"
    r"|(?:time ?stamps?|times|labels?)\b[^.\t]{{0,40}}?(?<!not )(?<!not the )\b(?:{side})\b"
    r"(?!\W*(?:on |at |date|time)*\W*\d)"
)
_SIDES = {
    "end": _SIDE.format(span=_SPAN, side="end|ending")
    + rf"|(?:preceding|previous) (?:{_SPAN}|\d+ min)|right[- ]labell?ed|intervallende"
    r"|ende des \w*(?:intervall|zeitraum)|fin de (?:l'intervalle|la période)"
    r"|(?:时段|区间|间隔|周期)的?(?:结束|末)|(?:结束|終了)[时時][刻间](?!\W*\d)",
    "start": _SIDE.format(span=_SPAN, side="start|starting|beginning")
    + r"|left[- ]labell?ed|intervallbeginn|(?:时段|区间|间隔|周期)的?(?:开始|起始)",
}


def stated_side(table: Table) -> str | None:
    """`start` or `end`, if the remarks say which end of its interval a time is."""
    text = "\n".join(table.remarks).replace("\t", " ")
    sides = [
        side
        for side, pattern in _SIDES.items()
        if any(re.search(pattern, line, re.IGNORECASE) for line in text.splitlines())
    ]
    return sides[0] if len(sides) == 1 else None


def says_standard_time(table: Table, time_names: list[str]) -> bool:
    """Whether the file keeps standard time all year, without saying where."""
    pattern = r"local standard time|PVWatts|(no|without) (daylight|DST)|\bLST\b"
    return bool(re.search(pattern, " ".join([*time_names, *table.remarks]), re.IGNORECASE))


def stated_zone(
    table: Table, time_names: list[str], stamps: Stamps, notes: Notes | None = None
) -> tzinfo | None:
    """The zone that the file names beside its times, in their header or in its remarks."""
    own_columns = [name for name in table.names if plain(name) in ("timezone", "tz")]
    listed = [" ".join(table.cells[name].unique()[:5]) for name in own_columns]
    above = [cell for name in time_names for cell in table.above.get(name, ())]
    for text in (stamps.zone_text, *time_names, *listed):
        if zone := _zone_in(text):
            return zone
    if zone := _from_keys(table):
        return zone
    is_local = "local" in " ".join(time_names).lower()
    for phrase in (*_phrases(table, time_names), *(cell for cell in above if len(cell) < 12)):
        zone = _zone_in(phrase)
        if zone and not (is_local and str(zone) == "UTC"):
            return zone
    return None if is_local else _of_publisher(table, time_names, notes or Notes())


def _from_keys(table: Table) -> tzinfo | None:
    pairs = [pair for row in table.preamble for pair in pairwise(row)]
    for names, values in pairwise(table.preamble):
        pairs += zip(names, values, strict=True)
    pairs += [(row[0].partition(":")[0], row[0].partition(":")[2]) for row in table.preamble]
    keyed = [(plain(name).strip("#:"), value.strip()) for name, value in pairs if name]
    for key, per_hour in (("utcoffsetseconds", 3600), ("timezone", 1), ("utcoffset", 1)):
        for name, value in keyed:
            if name == key and (zone := _offset(value, per_hour)):
                return zone
    zones = (_zone_in(value) for name, value in keyed if name in ("timezone", "时区", "zeitzone"))
    return next(filter(None, zones), None)


def _offset(text: str, per_hour: int = 1) -> tzinfo | None:
    is_number = re.fullmatch(r"[-+]?\d{1,5}(\.\d+)?", text)
    if is_number and abs(hours := float(text) / per_hour) <= 14:
        return timezone(timedelta(hours=hours))
    return None


def _phrases(table: Table, time_names: list[str]) -> Iterator[str]:
    """Remarks about times, first those that name the time's own column."""
    lines = [_ASIDE.sub(" ", line) for line in table.remarks]
    for name in time_names:
        for line in lines:
            yield from re.findall(rf"(?<![\w-]){re.escape(name)} in ([^\t,;]+)", line)
    for line in lines:
        if _TIME_WORD.search(line):
            # "est" and "wet" are words too.
            yield re.sub(r"\b(?!utc|gmt|Utc)[A-Z]?[a-z]{2}t\b", "", line).replace("(UT)", "UTC")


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
        return _offset(first[8])
    if time_names[:1] == ["Date (MM/DD/YYYY)"]:  # TMY3
        return _offset(first[3])
    if "NASA/POWER" in text:
        return _solar_time(text, notes)
    stamp = table.cells[time_names[0]].iloc[0] if time_names else ""
    is_pvgis = "PVGIS" in text.upper() or re.fullmatch(r"\d{8}:\d{4}", stamp)
    if is_pvgis or "renewables.ninja" in text.lower() or time_names == ["MESS_DATUM"]:
        notes.tell("its publisher always uses UTC")
        return UTC
    return None


def _solar_time(text: str, notes: Notes) -> tzinfo | None:
    """NASA POWER's LST is not a legal time, but that of the nearest 15th meridian."""
    longitude = re.search(r"Longitude\s+(-?\d+(\.\d+)?)", text, re.IGNORECASE)
    if longitude and re.search(r"\bLST\b|solar time", text):
        notes.tell("NASA POWER's local solar time, from the longitude")
        return _offset(str(round(float(longitude[1]) / 15)))
    notes.warn("NASA POWER gives UTC or solar time, and this file names neither; set `timezone`.")
    return None
