"""The scenarios side by side, as parts of a page."""

from tiestore.report.catalogue import SCENARIO_FIGURES
from tiestore.report.cells import chosen_columns
from tiestore.report.pages.details import note_parts
from tiestore.report.pages.parts import Listing, PageTable, Part, Text
from tiestore.report.pages.results import PageSources
from tiestore.report.pages.worth import COMPARED_COLUMNS, savings_parts
from tiestore.results.proof import SOLVED

_COLUMNS = (
    *("scenario_name", "status", "sizes", "storage_mw", "also_built", "cost", "cost_change"),
    *("bound", "lost_mwh_per_year", "lole_days", "lolh", "eue_mwh"),
)
_WORTH_CAPTION = "What each one's storage is worth, against building none in that same scenario."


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
        "Each scenario is sized and replayed afresh. Cost and lost load are as replayed, plus "
        "outages if the sizing counted them. If it or the study was not replayed, both are "
        "compared with foresight. LOLE and LOLH are the days and hours expected to lose load with "
        "outages, and EUE the energy, ± their standard errors. The bound is a cost that no "
        "operator can beat, and the status is that of its sizing."
    )
    tornado, *others = (results.pictures({name: text}) for name, text in SCENARIO_FIGURES.items())
    changes = (f"{row.scenario_name}: {row.changes}" for row in table[1:].itertuples())
    noted = table[table["status"].isin(SOLVED) & (table["note"].fillna("") != "")]
    notes = [f"{row.scenario_name}: {row.note}" for row in noted.itertuples()]
    worth = ("scenario_name", *COMPARED_COLUMNS)
    return [
        *parts,
        *tornado,
        *results.table("scenarios", caption, chosen_columns(table, _COLUMNS)),
        *note_parts(notes),
        PageTable("scenario worth", chosen_columns(table, worth), _WORTH_CAPTION),
        *savings_parts(results.tables["scenario_savings"], "scenario savings"),
        Listing("What each scenario changes", tuple(changes)),
        *(picture for pictures in others for picture in pictures),
    ]
