"""The scenarios side by side, as parts of a page."""

from tiestore.formats.plan import SOLVED
from tiestore.report.catalogue import SCENARIO_FIGURES
from tiestore.report.cells import chosen_columns
from tiestore.report.pages.parts import Listing, Part, Text
from tiestore.report.pages.results import Results

_COLUMNS = (
    *("scenario_name", "status", "sizes", "storage_mw", "also_built", "cost", "cost_change"),
    *("bound", "lost_mwh_per_year", "lole_days", "eue_mwh", "note"),
)


def scenario_parts(results: Results) -> list[Part]:
    if (table := results.tables.get("scenarios")) is None:
        return []
    parts: list[Part] = []
    unsolved = table[~table["status"].isin(SOLVED)]
    if len(unsolved):
        lead = f"{len(unsolved)} of {len(table)} have no recommendation."
        causes = (f"{row.scenario_name}: {row.note}" for row in unsolved.itertuples())
        parts.append(Text("", lead, is_warning=True, items=tuple(causes)))
    caption = (
        "Each scenario is sized and replayed afresh. Cost and lost load are as replayed; LOLE and "
        "EUE, where there are outages, are sampled, with their standard errors."
    )
    tornado, *others = (results.pictures({name: text}) for name, text in SCENARIO_FIGURES.items())
    changes = (f"{row.scenario_name}: {row.changes}" for row in table[1:].itertuples())
    return [
        *parts,
        *tornado,
        *results.table("scenarios", caption, chosen_columns(table, _COLUMNS)),
        Listing("What each scenario changes", tuple(changes)),
        *(picture for pictures in others for picture in pictures),
    ]
