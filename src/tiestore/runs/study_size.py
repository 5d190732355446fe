"""How large a study is, as a multiple of the default one. Jobs ask for memory and time by it."""

import csv
from pathlib import Path

from tiestore.schema.system import System

_DEFAULT_PARTS = 7
_HOURS_A_YEAR = 8784


def breadth(system: System) -> float:
    """Each part adds columns to every hour. Identical units are one part, as in the models."""
    parts = len(system.links)
    for region in system.regions.values():
        parts += 1 + len(region.thermal) + len(region.technologies) + len(region.supplies_and_sales)
    return max(1, parts / _DEFAULT_PARTS)


def years_of_history(data_quality: Path) -> float | None:
    """At least one, or None until the history is read. It is no longer than its shortest series."""
    try:
        with data_quality.open(encoding="utf-8", newline="") as table:
            hours = min(float(row["hours_read"]) for row in csv.DictReader(table))
    except (OSError, ValueError, KeyError, TypeError, csv.Error):
        return None
    return max(1, hours / _HOURS_A_YEAR)
