"""The scenarios side by side, as parts of a page."""

from tiestore.report.catalogue import SCENARIO_FIGURES
from tiestore.report.cells import chosen_columns
from tiestore.report.pages.details import note_parts
from tiestore.report.pages.parts import Listing, Part, Text
from tiestore.report.pages.results import PageSources
from tiestore.results.proof import SOLVED

_COLUMNS = (
    *("scenario_name", "status", "sizes", "storage_mw", "also_built", "cost", "cost_change"),
    *("bound", "lost_mwh_per_year", "lole_days", "lolh", "eue_mwh"),
)


def scenario_parts(results: PageSources) -> list[Part]:
    if (table := results.tables.get("scenarios")) is None:
        return []
    parts: list[Part] = []
    unsolved = table[~table["status"].isin(SOLVED)]
    if len(unsolved):
        lead = "No recommendation for:"
        causes = (f"{row.scenario_name}: {row.note}" for row in unsolved.itertuples())
        parts.append(Text("", lead, is_warning=True, items=tuple(causes)))
    caption = (
        "Each scenario is sized and replayed afresh. Cost and lost load are as replayed; LOLE, "
        "LOLH and EUE, where there are outages, are sampled, with their standard errors. Status is "
        "that of the bound's sizing."
    )
    tornado, *others = (results.pictures({name: text}) for name, text in SCENARIO_FIGURES.items())
    changes = (f"{row.scenario_name}: {row.changes}" for row in table[1:].itertuples())
    noted = table[table["status"].isin(SOLVED) & (table["note"].fillna("") != "")]
    notes = [f"{row.scenario_name}: {row.note}" for row in noted.itertuples()]
    return [
        *parts,
        *tornado,
        *results.table("scenarios", caption, chosen_columns(table, _COLUMNS)),
        *note_parts(notes),
        Listing("What each scenario changes", tuple(changes)),
        *(picture for pictures in others for picture in pictures),
    ]
