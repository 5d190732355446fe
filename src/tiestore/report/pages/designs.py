"""The named designs, as parts of a page."""

import pandas as pd

from tiestore.report.cells import chosen_columns
from tiestore.report.designs import DESIGNS_CAPTION, design_facts
from tiestore.report.pages.parts import PageTable, Part, Quantity, Text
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
_QUANTITIES = {
    "storage_mwh": ("storage", "MWh"),
    "cost": ("the system's cost", "{} a year"),
    "extra_cost": ("over the recommendation", "{} a year"),
    "capex": ("purchase price", "{}"),
    "saving_per_year": ("saving", "{} a year"),
    "npv": ("NPV", "{}"),
}


def design_headline(table: pd.DataFrame, currency: str) -> list[Part]:
    designs = design_facts(table, currency)
    if len(designs) > _MOST_ON_THE_FIRST_SCREEN:
        missing = sum("Misses" in facts for facts in designs.values())
        words = f"{len(designs)} named designs stand beside it"
        words += f", of which {missing} miss{'es' * (missing == 1)} a rule" * bool(missing)
        return [Text(f"{words}.", link="designs")]
    return [
        Text(
            f"builds {facts['Builds']}. Replayed the same way, the system's year "
            f"costs {facts['Cost a year']}."
            + (f" Its storage: {facts['Worth']}." if "Worth" in facts else "")
            + (f" It misses {facts['Misses']}." if "Misses" in facts else ""),
            lead=f"The design '{name}'",
            link="designs",
            quantities=tuple(
                Quantity(f"{name}: {label}", row[key], unit.format(currency))
                for key, (label, unit) in _QUANTITIES.items()
            ),
        )
        for (name, facts), (_, row) in zip(designs.items(), table[1:].iterrows(), strict=True)
    ]


def design_table(table: pd.DataFrame) -> PageTable:
    columns = [*_COLUMNS, "missed", *_BREACHES, *["run_with"] * (table["run_with"].nunique() > 1)]
    rows = chosen_columns(table.rename(columns={"sizes": "builds"}), columns)
    return PageTable("designs", rows, DESIGNS_CAPTION)
