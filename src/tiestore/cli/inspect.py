"""``tiestore inspect``: show how a file of history is read."""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tiestore.errors import InputError

if TYPE_CHECKING:
    from tiestore.history.inspection import Inspection

_OVERRIDES = {
    "encoding": "such as utf-8, gbk or cp1252",
    "separator": "a character, tab or space",
    "decimal": "'.' or ','",
    "header_row": "line of the column names; 0 for none",
    "data_row": "line of the first row of data",
    "sheet": "one sheet, or one file of an archive",
    "missing": "a word or number that means no value (repeatable)",
    "time": "a column of the time (repeatable, largest unit first)",
    "time_format": "a strptime format",
    "date_order": "day_first, month_first or year_first",
    "stamp": "start or end: which end of its interval a time is",
    "start": "the first row's date, for a file with no time or no year",
    "step_min": "minutes from row to row in a file with no time (default 60)",
}


def register(commands: Any) -> None:
    summary = "show how a file of history is read"
    parser = commands.add_parser("inspect", help=summary, description=summary.capitalize() + ".")
    parser.add_argument("file", type=Path, help="CSV, TSV, xlsx, Parquet or zip")
    parser.add_argument(
        "--column", action="append", metavar="NAME", help="any unambiguous part of a column's name"
    )
    parser.add_argument("--timezone", metavar="ZONE", help="zone of a file that names none")
    parser.add_argument(
        "--where", action="append", default=[], metavar="COLUMN=VALUE", help="keep only these rows"
    )
    parser.add_argument("--unit", help="the columns' unit, such as kW, MWh or 万kW")
    parser.add_argument(
        "--valid-range", nargs=2, metavar=("LOW", "HIGH"), help="values outside count as missing"
    )
    parser.add_argument("--json", action="store_true", help="print JSON and nothing else")
    overrides = parser.add_argument_group("overrides", "the same keys as under history.files")
    for key, text in _OVERRIDES.items():
        action = "append" if "repeatable" in text else "store"
        overrides.add_argument(f"--{key.replace('_', '-')}", action=action, help=text)
    overrides.add_argument(
        "--file-timezone", metavar="ZONE", help="the file's `timezone`, whatever zone it names"
    )
    parser.set_defaults(handler=_run)


def _run(arguments: argparse.Namespace) -> int:
    from tiestore.history.inspection import inspect_file
    from tiestore.schema.history import Power, Reading
    from tiestore.schema.reading import validate

    validate(Reading, {"timezone": arguments.timezone}, "inspect")
    overrides = {key: getattr(arguments, key) for key in _OVERRIDES}
    reading = validate(Reading, overrides | {"timezone": arguments.file_timezone}, "inspect")
    where = _row_filter(arguments.where)
    bounds = arguments.valid_range and [
        None if at == "null" else at for at in arguments.valid_range
    ]
    keys = {"file": str(arguments.file), "unit": arguments.unit, "valid_range": bounds}
    series = validate(Power, keys | {"column": arguments.column, "where": where}, "inspect")
    found = inspect_file(
        arguments.file,
        arguments.column,
        arguments.timezone,
        reading,
        where,
        series.unit,
        series.valid_range,
    )
    if arguments.json:
        content = {
            "columns": {name: _summary(found, name) for name in found.columns},
            "reading": found.notes.reading,
            "warnings": found.notes.warnings,
        }
        print(json.dumps(content, indent=2))
    else:
        print(arguments.file, *found.notes.reading, sep="\n  ")
        _print_columns(found)
    for warning in found.notes.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    return 0


def _row_filter(conditions: list[str]) -> dict[str, list[str]]:
    where: dict[str, list[str]] = {}
    for condition in conditions:
        column, _, value = condition.partition("=")
        if not (column and value):
            raise InputError(
                f"--where: '{condition}' is not COLUMN=VALUE. Write it like zone=West."
            )
        where.setdefault(column, []).append(value)
    return where


def _summary(found: Inspection, name: str) -> dict[str, Any]:
    hourly = found.columns[name]
    return {
        "hours": len(hourly),
        "mean": None if hourly.empty else float(hourly.mean()),
        "max": None if hourly.empty else float(hourly.max()),
        "unit": found.units[name],
        "mean_mw": found.mean_mw[name],
        "first_hour": None if hourly.empty else f"{hourly.index[0]:%Y-%m-%dT%H:%MZ}",
    }


def _print_columns(found: Inspection) -> None:
    span = f"first and last hour ({found.zone or 'no zone'})"
    rows = [["hours", "missing", "mean", "max", "unit", "mean_mw", "first_hour", span, "column"]]
    for name, hourly in found.columns.items():
        if hourly.empty:
            rows.append(["0", *[""] * 7, name])
            continue
        first, last = hourly.index[[0, -1]].tz_localize("UTC").tz_convert(found.zone or "UTC")
        missing = round((last - first).total_seconds() / 3600) + 1 - len(hourly)
        own = _summary(found, name)
        mean, top, mean_mw = (
            "-" if own[key] is None else f"{own[key]:,.7g}" for key in ("mean", "max", "mean_mw")
        )
        span = f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}"
        counts = f"{len(hourly):,}", f"{missing:,}"
        rows.append([*counts, mean, top, own["unit"], mean_mw, own["first_hour"], span, name])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    print()
    for *cells, name in rows:
        print(*map(str.rjust, cells, widths), name, sep="  ")
