"""The recommendation and the paper's plan under outages, side by side."""

from pathlib import Path

import pandas as pd

from tiestore.formats.files import read_csv, read_json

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
        summary, plan = read_json(folder / "adequacy.json"), {"plan": ASSESSED[folder.name]}
        places = [(ALL_REGIONS, summary), *summary.get("regions", {}).items()]
        known = plan | {"status": summary["status"], "samples": summary.get("samples")}
        indices += [figures | known | {"region": name} for name, figures in places]
        found = summary.get("capacity_credit") or {"storage": {}, "links": {}}
        credits += [
            *(
                plan | it | {"of": "storage", "region": name}
                for name, it in found["storage"].items()
            ),
            *(
                plan | it | {"of": "link", "region": it["to"], "link": name}
                for name, it in found["links"].items()
            ),
        ]
    columns = ["plan", "region", "status", "samples", *_INDICES]
    return {
        "adequacy": pd.DataFrame(indices, columns=columns),
        "adequacy_credits": pd.DataFrame(
            credits, columns=["plan", "of", "region", "link", "of_mw", "mw", "mw_se", "note"]
        ),
        "adequacy_events": stacked(folders, "events"),
        "adequacy_months": stacked(folders, "months"),
    }


def stacked(folders: list[Path], table: str) -> pd.DataFrame:
    """That table of each plan that has sizes."""
    parts = {
        ASSESSED[folder.name]: read_csv(folder / f"{table}.csv")
        for folder in folders
        if read_json(folder / "adequacy.json")["status"] == "assessed"
    }
    if not parts:
        return pd.DataFrame(columns=["plan", *_YEARLY])
    return pd.concat(parts, names=["plan"]).reset_index("plan").reset_index(drop=True)
