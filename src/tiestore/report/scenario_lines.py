"""The scenarios in a few lines of text."""

from pathlib import Path

from tiestore.formats.files import read_csv
from tiestore.report.cells import to_cells

_COLUMNS = ["scenario_name", "storage_mwh", "cost", "cost_change", "lost_mwh_per_year", "npv"]
_MOST_ROWS = 15


def describe_scenarios(path: Path, currency: str) -> list[str]:
    table = read_csv(path).fillna({"note": ""})
    shown = table[:_MOST_ROWS]
    cells = to_cells(shown[_COLUMNS], currency)
    rows = [cells.headings, *cells.rows]
    name_width, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = [
        "  ".join([name.ljust(name_width), *map(str.rjust, figures, widths), note]).rstrip()
        for (name, *figures), note in zip(rows, ["", *shown["note"]], strict=True)
    ]
    more = f"… and {len(table) - _MOST_ROWS} more"
    return [*lines, *[more] * (len(table) > _MOST_ROWS), f"Table   {path}"]
