"""The named designs, as parts of a page."""

import pandas as pd

from tiestore.report.cells import chosen_columns
from tiestore.report.designs import DESIGNS_CAPTION, design_facts
from tiestore.report.pages.parts import PageTable, Part, Text
from tiestore.results.evaluation import BREACHES

_COLUMNS = (
    "design",
    "builds",
    "cost",
    "extra_cost",
    "lost_mwh_per_year",
    "lole_days",
    "lolh",
    "eue_mwh",
)
_BREACHES = [f"{kind}_mwh" for kind in BREACHES]
_MOST_ON_THE_FIRST_SCREEN = 3


def design_headline(table: pd.DataFrame, currency: str) -> list[Part]:
    designs = design_facts(table, currency)
    if len(designs) > _MOST_ON_THE_FIRST_SCREEN:
        missing = sum("Misses" in facts for facts in designs.values())
        words = f"{len(designs)} named designs stand beside it"
        words += f", of which {missing} miss{'es' * (missing == 1)} a rule" * bool(missing)
        return [Text(f"{words}.", link="designs")]
    return [
        Text(
            f"builds {facts['Builds']}. Replayed the same way, a year costs {facts['Cost a year']}."
            + (f" It misses {facts['Misses']}." if "Misses" in facts else ""),
            lead=f"The design '{name}'",
            link="designs",
        )
        for name, facts in designs.items()
    ]


def design_table(table: pd.DataFrame) -> PageTable:
    columns = [*_COLUMNS, "missed", *_BREACHES, *["run_with"] * (table["run_with"].nunique() > 1)]
    rows = chosen_columns(table.rename(columns={"sizes": "builds"}), columns)
    return PageTable("designs", rows, DESIGNS_CAPTION)
