"""What the figures of the scenarios share."""

from pathlib import Path

import pandas as pd

from tiestore.formats.files import read_csv, unguard
from tiestore.report.numbers import large_unit
from tiestore.report.sources import Sources


def read_scenarios(sources: Sources) -> tuple[pd.Series, pd.DataFrame]:
    """The study's row, and the others, whose costs are on the same terms as the study's."""
    table = sources.get("table", lambda files: _read(files[0]))
    study, others = table.iloc[0], table[1:].copy()
    if pd.notna(study["cost"]):
        others["cost"] = study["cost"] + others["extra_cost"]
        is_unlike = others["confidence"].isna() != pd.isna(study["confidence"])
        others.loc[is_unlike, "lost_mwh_per_year"] = float("nan")
    return study, others


def _read(path: Path) -> pd.DataFrame:
    table = read_csv(path)
    # Or a range's points would be read as numbers, and lose their form.
    names = ["group", "point", "study_point"]
    table[names] = pd.read_csv(path, usecols=names, dtype=str, na_filter=False)[names].map(unguard)
    return table


def measures(study: pd.Series, currency: str) -> dict[str, tuple[str, float]]:
    """The columns that are drawn, each with its label and the size of its unit."""
    size, name = large_unit(study["cost"], ("", "thousand ", "million "))
    shown = {"cost": (f"Cost\n({name}{currency}/yr)", size)}
    for column, label in (
        ("storage_mwh", "Storage\n({})"),
        ("lost_mwh_per_year", "Lost load\n({}/yr)"),
    ):
        size, name = large_unit(study[column] / 10, ("MWh", "GWh", "TWh"))
        shown[column] = label.format(name), size
    if pd.notna(study["lole_days"]):
        shown["lole_days"] = "LOLE with outages\n(days/yr)", 1.0
    return shown
