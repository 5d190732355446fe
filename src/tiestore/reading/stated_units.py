"""Where a file says what unit a column is in: its header, a column of units, or its remarks."""

import re
from collections.abc import Iterator

import pandas as pd

from tiestore.errors import InputError
from tiestore.reading.notes import Notes
from tiestore.reading.table import Table, plain, quoted
from tiestore.reading.units import MW, PRICE_WORD, Unit, parse_unit, unit_in

_UNIT_WORD = (
    r"(?:(?<![a-z])(?:units?|einheit(?:en)?|unités?|unidad(?:es)?|uom)(?![a-z])|[单単單]位)"
)
_RATING_WORD = re.compile(r"capacit|size|rated|rating|nominal|install|装机|容量|定格", re.I)
_PHRASE_END = r"[\t;；，]|,(?!\d{3})"


def stated_unit(table: Table, name: str, rows: pd.Index, notes: Notes) -> Unit | None:
    """The unit of column ``name``, from the statement that is closest to it."""
    for unit, place in _statements(table, name, rows, notes):
        if unit:
            if unit.size_mw or unit.name == "pu":
                notes.tell(f"{unit.name}, as {place} says")
            return unit
    return None


def _statements(
    table: Table, name: str, rows: pd.Index, notes: Notes
) -> Iterator[tuple[Unit | None, str]]:
    yield unit_in(name), "the header"
    for own in table.aliases.get(name, ()):
        yield (parse_unit(own) if len(own) > 1 else None), "the header"
    yield _from_unit_column(table, rows), "the column of units"
    for called in dict.fromkeys([name, *table.aliases.get(name, ())]):
        yield _said_of(called, table), "a remark on the column"
    for cell in table.above.get(name, ()):
        if not _RATING_WORD.search(cell):
            yield parse_unit(cell) or unit_in(cell), "the text above the header"
    if not PRICE_WORD.search(name):
        yield _said_of_all(table, notes), "a remark"
    if rating := unit_in(name, with_ratings=True):
        if re.search(r"[(\[（]\s*1[0,]+\s*[kmg]w", name, re.IGNORECASE):
            notes.warn(f"The number in '{name}' is taken as a rating; `unit` settles it.")
        yield rating, "the header"
    for other in table.names[:20]:
        unit = _said_of(other, table)
        if unit and unit.size_mw and unit != MW and not PRICE_WORD.search(name):
            notes.warn(
                f"The file gives '{other}' in {unit.name}, but no unit for '{name}'; if that is a "
                "power, `unit` settles it."
            )
            return


def _from_unit_column(table: Table, rows: pd.Index) -> Unit | None:
    for name in table.names:
        if re.fullmatch(rf"(value-?)?{_UNIT_WORD}|valueunits?|unitofmeasure(ment)?", plain(name)):
            labels = table.cells[name].loc[rows].unique()[:20]
            units = {unit for label in labels if len(label) > 1 and (unit := parse_unit(label))}
            units |= {Unit("W", 1e-6)} if "W" in labels else set()
            if len(units) > 1:
                raise InputError(
                    f"{table.source}: '{name}' holds several units, {quoted(list(labels))}. "
                    "Choose rows with `where`."
                )
            return next(iter(units), None)
    return None


def _said_of(name: str, table: Table) -> Unit | None:
    """As in "electricity in kW", "P: system power (W)", or "GHI Units" with a value below it."""
    for upper, lower in zip(table.preamble, table.preamble[1:], strict=False):
        for key, value in zip(upper, lower, strict=True):
            if plain(key) == plain(name) + "units":
                return parse_unit(value)
    naming = re.compile(rf"(?<![a-z0-9_]){re.escape(name)}(?![a-z0-9_(])(.*)", re.IGNORECASE)
    for line in table.remarks if not name.isdigit() else ():
        phrases = re.split(_PHRASE_END, line)
        for phrase, following in zip(phrases, [*phrases[1:], ""], strict=True):
            if (found := naming.search(phrase)) and not _RATING_WORD.search(phrase):
                rest = found[1].strip("\"':：=} .")
                first = re.split(r" and |\. ", rest)[0]
                unit = parse_unit(first or following) or unit_in(first) or unit_in(rest)
                if unit and not re.fullmatch(r"[-+\d., ]+", following):
                    return unit
    return None


def _said_of_all(table: Table, notes: Notes) -> Unit | None:
    """As in "Unit: kW", or failing that a title such as "Hourly output (MW)"."""
    names = "|".join(re.escape(name) for name in table.names[:200])
    about_one = re.compile(rf"(^\W*|[:：] *)({names})(\W*:| in | ?[(\[]| {{2}})", re.IGNORECASE)
    declared: list[Unit | None] = []
    mentioned: list[Unit | None] = []
    for line in table.remarks:
        said = re.search(
            rf"{_UNIT_WORD}[\s:：=为は]*((?:[^\t;；，, ]|,000| (?=[kMG]W))+)", line, re.I
        )
        if said and (unit := parse_unit(said[1].rstrip(".。"))):
            declared.append(unit)
        # A key with a number, such as "Peak (kW): 5", is about that number.
        elif not re.search(r"[:：\t=]\s*[-+]?[\d.,]+\s*$", line):
            mentioned += [
                unit_in(phrase)
                for phrase in re.split(_PHRASE_END, line)
                if not about_one.search(phrase) and not _RATING_WORD.search(phrase)
            ]
    for found in (declared, mentioned):
        units = list(dict.fromkeys(unit for unit in found if unit and unit.size_mw))
        if len(units) > 1:
            notes.warn(
                f"The file speaks of {quoted([unit.name for unit in units])} without saying "
                "which column is in which; `unit` settles it."
            )
        if units:
            return units[0] if len(units) == 1 else None
    return None
