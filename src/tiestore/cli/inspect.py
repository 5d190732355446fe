"""``tiestore inspect``: show how a file of history is read."""

from __future__ import annotations

import argparse
import json
import sys
from datetime import tzinfo
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tiestore.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_OVERRIDES = {
    "encoding": "such as utf-8, gbk or cp1252",
    "separator": "a character, tab or space",
    "decimal": "'.' or ','",
    "header_row": "line of the column names; 0 for none",
    "sheet": "one sheet, or one file of an archive",
    "missing": "a word or number that means no value (repeatable)",
    "time": "a column of the time (repeatable, largest unit first)",
    "time_format": "a strptime format",
    "date_order": "day_first, month_first or year_first",
    "stamp": "start or end: which end of its interval a time is",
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
    parser.add_argument("--json", action="store_true", help="print JSON and nothing else")
    overrides = parser.add_argument_group("overrides", "the same keys as under history.files")
    for key, text in _OVERRIDES.items():
        action = "append" if "repeatable" in text else "store"
        overrides.add_argument(f"--{key.replace('_', '-')}", action=action, help=text)
    parser.set_defaults(handler=_run)


def _run(arguments: argparse.Namespace) -> int:
    from tiestore.history.inspection import inspect_file
    from tiestore.schema.history import Reading
    from tiestore.schema.reading import validate

    validate(Reading, {"timezone": arguments.timezone}, "inspect")
    reading = validate(Reading, {key: getattr(arguments, key) for key in _OVERRIDES}, "inspect")
    where = _row_filter(arguments.where)
    found = inspect_file(arguments.file, arguments.column, arguments.timezone, reading, where)
    if arguments.json:
        content = {
            "columns": {name: _summary(hourly) for name, hourly in found.columns.items()},
            "reading": found.notes.reading,
            "warnings": found.notes.warnings,
        }
        print(json.dumps(content, indent=2))
    else:
        print(arguments.file, *found.notes.reading, sep="\n  ")
        _print_columns(found.columns, found.zone)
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


def _summary(hourly: pd.Series) -> dict[str, float | None]:
    if hourly.empty:
        return {"hours": 0, "mean": None, "max": None}
    return {"hours": len(hourly), "mean": float(hourly.mean()), "max": float(hourly.max())}


def _print_columns(columns: dict[str, pd.Series], zone: tzinfo | None) -> None:
    span = f"first and last hour ({zone or 'no zone'})"
    print(f"\n{'hours':>8} {'missing':>8} {'mean':>12} {'max':>12}  {span:<44} column")
    for name, hourly in columns.items():
        if hourly.empty:
            print(f"{0:>8} {'':>80} {name}")
            continue
        first, last = hourly.index[[0, -1]].tz_localize("UTC").tz_convert(zone or "UTC")
        missing = round((last - first).total_seconds() / 3600) + 1 - len(hourly)
        span = f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}"
        print(
            f"{len(hourly):>8,} {missing:>8,} {hourly.mean():>12,.7g} {hourly.max():>12,.7g}  "
            f"{span:<44} {name}"
        )
