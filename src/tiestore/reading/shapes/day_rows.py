"""A row for each day, with a column for each of its hours, half hours or quarters."""

import re
import unicodedata
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from tiestore.reading.layout import cell_kind
from tiestore.reading.shapes.date_once import filled_down, with_month_from_title
from tiestore.reading.shapes.unfolding import VALUE, stacked, unfolded
from tiestore.reading.table import Table
from tiestore.reading.time_columns import time_columns

_TIME = r"(\d{1,4})(?:[:时時点](\d\d)分?(?::00)?)?(?: ?([ap])\.?m\b\.?)?"
_SLOT = re.compile(
    rf"{_TIME}([时時点h]? ?[-–~〜至] ?\d[\d:]*(?: ?[ap]m)?)?(?:[abx*](?![a-z]))?", re.I
)
_SLOT_WORD = re.compile(
    r"(?<![a-z])(hours?|ending|hr|he|h|t|q|p|v|sp|period|interval|time|stunde|uhr|hora)(?![a-z])"
    r"|[时時][刻段间間]|小?[时時点]|第",
    re.IGNORECASE,
)
_BRACKETED = re.compile(r"[(\[][^)\]]*[a-z\u4e00-\u9fff][^)\]]*", re.IGNORECASE)
_PER_DAY = (24, 48, 96, 144, 288)
Slot = tuple[str, re.Match[str]]
"""A column's name, and the part of it that tells the time of day."""


def from_day_rows(table: Table) -> Table | None:
    """The table with a row for each time; None if it has another shape."""
    groups = day_groups(table)
    if not groups:
        return None
    labels = next(iter(groups.values()))
    groups = {q: own for q, own in groups.items() if [*own.values()] == [*labels.values()]}
    slots = [name for own in groups.values() for name in own]
    found = time_columns(replace(table, cells=table.cells.drop(columns=slots)))
    is_clock = ":" in next(iter(labels.values()))
    # Otherwise these are 24 plants or zones.
    if (
        found.is_whole
        or found.of_day
        or not (found.day or is_clock or len(table.cells) in (365, 366))
    ):
        return None
    table = with_month_from_title(filled_down(table, found.day, slots), found.day)
    per_day = max(count for count in _PER_DAY if count <= len(labels))
    if slots[0].startswith("column "):
        table.notes.warn(
            f"Its {per_day} unnamed columns are read as the times of a day. If they are not, give "
            "the file a header."
        )
    table.notes.tell(f"a row for each day, with {per_day} values")
    values = {
        table.free_name(_value_name(quantity, len(groups))): stacked(table.cells[list(own)])
        for quantity, own in groups.items()
    }
    time_name = table.free_name(slot_name(list(labels.values())[:per_day]))
    long = unfolded(table, slots, {time_name: list(labels.values())}, values)
    is_unused = np.tile(_is_spare(list(labels.values()), per_day), len(table.cells))
    is_unused &= (long.cells[list(values)] == "").all(axis=1).to_numpy()
    long = long.with_time(long.cells[~is_unused], [*found.day, time_name])
    first = next(iter(next(iter(groups.values()))))
    above = [*table.above.get(first, ()), *table.remarks[:5]]
    return replace(long, titles=dict.fromkeys(values, " ".join(above)))


def slot_name(labels: list[str]) -> str:
    """A name for the column of a day's times that says how to read them."""
    return "time" if ":" in labels[0] else "hour" if len(labels) <= 25 else "period"


def day_groups(table: Table, may_be_short: bool = False) -> dict[str, dict[str, str]]:
    """For each quantity, the time of day that each of its columns stands for. A table of one day
    ``may_be_short`` of the hour that spring skips."""
    if len(table.names) < 24:
        return {}
    kinds = dict(zip(table.names, map(cell_kind, table.cells.iloc[0].tolist()), strict=True))
    if all(name.startswith("column ") for name in table.names):
        numbers = [name for name in table.names if kinds[name] in ("number", "empty")]
        # Up to three of them may be the date.
        count = next((count for count in _PER_DAY if 0 <= len(numbers) - count <= 3), None)
        return {"": {name: str(n) for n, name in enumerate(numbers[-count:], 1)}} if count else {}
    # A header of two rows may give each time both as a number and by the clock.
    last_row = {name: (table.aliases.get(name) or [name])[0] for name in table.names}
    for texts in (dict(zip(table.names, table.names, strict=True)), last_row):
        groups = {
            quantity: labels
            for quantity, slots in _slots_by_quantity(texts).items()
            if (labels := _labels(slots, may_be_short))
            and not all(kinds[name] == "text" for name in labels)
        }
        if groups:
            return groups
    return {}


def _slots_by_quantity(texts: dict[str, str]) -> dict[str, list[Slot]]:
    """Columns whose names differ only in a number or a time of day."""
    groups = defaultdict(list)
    for name, written in texts.items():
        # Workbooks show 24:00 as a day of 1900, and a repeated name has been numbered.
        text = re.sub(
            r"(1899-12-3\d|1900-01-01) |(\.0)?( #\d+)?$", "", unicodedata.normalize("NFKC", written)
        )
        outside = _BRACKETED.sub(lambda part: " " * len(part[0]), text)
        if found := list(_SLOT.finditer(outside)):
            rest = f"{text[: found[-1].start()]} {text[found[-1].end() :]}"
            groups[rest].append((name, found[-1]))
    return groups


def _labels(slots: list[Slot], may_be_short: bool) -> dict[str, str] | None:
    """Each column's number or clock time, if together they make up a day."""
    lengths_h = (23, 24, 25) if may_be_short else (24, 25)
    if len(slots) < lengths_h[0]:
        return None
    names, found = zip(*slots, strict=True)
    numbers = [int(match[1]) for match in found]
    if any(match[2] or match[3] for match in found):
        hours = [
            int(match[1]) % 12 + 12 * (match[3].lower() == "p") if match[3] else int(match[1])
            for match in found
        ]
        minutes = [60 * hour + int(m[2] or 0) for hour, m in zip(hours, found, strict=True)]
    elif max(numbers) >= 2300:
        minutes = [number // 100 * 60 + number % 100 for number in numbers]
    else:
        if numbers[0] == 1 and numbers[-1] == 0:
            numbers[-1] = numbers[-2] + 1
        distinct = sorted(set(numbers))
        is_day = len(distinct) in (count * hours // 24 for count in _PER_DAY for hours in lengths_h)
        if not is_day or distinct[0] > 1 or distinct[-1] - distinct[0] >= len(distinct):
            return None
        return dict(zip(names, map(str, numbers), strict=True))
    if minutes[-1] == 0:
        minutes[-1] = 1440
    # A day that is given both its midnights shares the second with the next day.
    kept = {n: at for n, at in zip(names, minutes, strict=True) if at < 1440 or 0 not in minutes}
    distinct = sorted(set(kept.values()))
    if len(distinct) not in _PER_DAY or set(np.diff(distinct)) != {1440 // len(distinct)}:
        return None
    step = 1440 // len(distinct)
    return {
        name: _clock(at) + (f" - {_clock(at + step)}" if found[0][4] else "")
        for name, at in kept.items()
    }


def _clock(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


def _is_spare(labels: list[str], per_day: int) -> np.ndarray:
    """Columns that only a long day fills, or that a short day leaves empty."""
    counts = Counter(labels)
    is_repeat = pd.Series(labels).duplicated().to_numpy()
    if ":" in labels[0] or max(counts.values()) > 1:
        return is_repeat
    return np.array([int(label) - min(map(int, counts)) >= per_day * 23 / 24 for label in labels])


def _value_name(quantity: str, quantities: int) -> str:
    whole = " ".join(quantity.replace("_", " ").split())
    name = " ".join(_SLOT_WORD.sub(" ", whole).split()).strip("-.: ")
    if name and name[0] not in "([":
        return name
    return whole if quantities > 1 and whole else f"{VALUE} {name}".strip()
