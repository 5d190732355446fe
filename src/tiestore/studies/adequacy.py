"""The recommendation and the paper's plan under outages, side by side."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from tiestore.results.assessment import Assessment, Credit, Credits, Risk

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
    """Under a study's results. A design is assessed under the name of its own folder."""
    folders = {"plan": "plans/base", "recommendation": f"{scenario}sizing"}
    return f"{folders.get(assessed, assessed)}/summary.json"


def batch_files(batches: int) -> list[str]:
    """A single batch is the assessment's own work."""
    return [f"{batch}-of-{batches}.json" for batch in range(batches) if batches > 1]


def load_assessments(files: list[Path]) -> dict[str, Assessment]:
    """By label."""
    return {ASSESSED[file.parent.name]: Assessment.load(file.parent) for file in files}


def adequacy_tables(assessments: Mapping[str, Assessment]) -> dict[str, pd.DataFrame]:
    indices, credits = [], []
    for label, assessment in assessments.items():
        risk, plan = assessment.risk, {"plan": label}
        known = plan | {"status": risk.status, "samples": risk.samples}
        places = {ALL_REGIONS: risk, **risk.regions}
        indices += [known | {"region": name} | each.columns() for name, each in places.items()]
        credits += [plan | _credit(*each) for each in listed_credits(risk)]
    columns = ["plan", "region", "status", "samples", *_INDICES]
    return {
        "adequacy": pd.DataFrame(indices, columns=columns),
        "adequacy_credits": pd.DataFrame(
            credits, columns=["plan", "of", "region", "link", "of_mw", "mw", "mw_se", "note"]
        ),
        "adequacy_events": stacked(assessments, "events"),
        "adequacy_months": stacked(assessments, "months"),
    }


def listed_credits(risk: Risk) -> list[tuple[str, str, Credit]]:
    """What each is of, and its region or link. What is built comes first."""
    found = risk.capacity_credit or Credits()
    kinds = {f"new {kind}": each for kind, each in found.built.items()}
    kinds |= {"storage": found.storage, "link": found.links}
    return [
        (of, place, way)
        for of, places in kinds.items()
        for place, credit in places.items()
        for way in credit.ways
    ]


def _credit(of: str, place: str, credit: Credit) -> dict[str, Any]:
    region, link = (credit.target, place) if credit.target else (place, "")
    figures = {"of_mw": credit.of_mw, "mw": credit.mw.value, "mw_se": credit.mw.standard_error}
    return {"of": of, "region": region, "link": link, "note": credit.note} | figures


def stacked(assessments: Mapping[str, Assessment], table: str) -> pd.DataFrame:
    """That table of each plan that has sizes."""
    parts = {label: it.tables[table] for label, it in assessments.items() if it.risk.is_assessed}
    if not parts:
        return pd.DataFrame(columns=["plan", *_YEARLY])
    return pd.concat(parts, names=["plan"]).reset_index("plan").reset_index(drop=True)
