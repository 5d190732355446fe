"""The recommendation and the paper's plan under outages, side by side."""

from pathlib import Path
from typing import Any

import pandas as pd

from tiestore.formats.files import read_csv
from tiestore.results.assessment import Credit, Credits, Risk

ASSESSED = {"recommendation": "Recommendation", "plan": "The paper's plan"}
"""Label by folder."""
ALL_REGIONS = "all regions"
_INDICES = [
    name + suffix
    for name in ("lole_days", "lolh", "eue_mwh", "eue_share")
    for suffix in ("", "_se", "_upper")
]
_YEARLY = [name + suffix for name in ("lolh", "eue_mwh") for suffix in ("", "_se")]


def sizes_file(scenario: str, assessed: str) -> str:
    """Under a study's results. Only the study itself has a paper's plan."""
    return "plans/base/summary.json" if assessed == "plan" else f"{scenario}sizing/summary.json"


def batch_files(batches: int) -> list[str]:
    """A single batch is the assessment's own work."""
    return [f"{batch}-of-{batches}.json" for batch in range(batches) if batches > 1]


def adequacy_tables(folders: list[Path]) -> dict[str, pd.DataFrame]:
    indices, credits = [], []
    for folder in folders:
        risk, plan = Risk.load(folder / "adequacy.json"), {"plan": ASSESSED[folder.name]}
        known = plan | {"status": risk.status, "samples": risk.samples}
        places = {ALL_REGIONS: risk, **risk.regions}
        indices += [known | {"region": name} | each.columns() for name, each in places.items()]
        found = risk.capacity_credit or Credits()
        credits += [plan | _credit(it, "storage", name) for name, it in found.storage.items()]
        credits += [plan | _credit(it, "link", it.target, name) for name, it in found.links.items()]
    columns = ["plan", "region", "status", "samples", *_INDICES]
    return {
        "adequacy": pd.DataFrame(indices, columns=columns),
        "adequacy_credits": pd.DataFrame(
            credits, columns=["plan", "of", "region", "link", "of_mw", "mw", "mw_se", "note"]
        ),
        "adequacy_events": stacked(folders, "events"),
        "adequacy_months": stacked(folders, "months"),
    }


def _credit(credit: Credit, of: str, region: str, link: str = "") -> dict[str, Any]:
    figures = {"of_mw": credit.of_mw, "mw": credit.mw.value, "mw_se": credit.mw.standard_error}
    return {"of": of, "region": region, "link": link, "note": credit.note} | figures


def stacked(folders: list[Path], table: str) -> pd.DataFrame:
    """That table of each plan that has sizes."""
    parts = {
        ASSESSED[folder.name]: read_csv(folder / f"{table}.csv")
        for folder in folders
        if Risk.load(folder / "adequacy.json").is_assessed
    }
    if not parts:
        return pd.DataFrame(columns=["plan", *_YEARLY])
    return pd.concat(parts, names=["plan"]).reset_index("plan").reset_index(drop=True)
