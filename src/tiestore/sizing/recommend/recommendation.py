"""The sizes that are cheapest as replayed, as a verified plan beside the bound's proof."""

import time
from dataclasses import replace
from typing import Any

import pandas as pd
import xarray as xr

from tiestore.formats.case import Case
from tiestore.formats.hours_table import HOURS_A_YEAR
from tiestore.results.plan import SOLVED, Plan
from tiestore.results.sizes import Sizes
from tiestore.schema.sizing import Sizing
from tiestore.simulate.settings import Policy
from tiestore.sizing.recommend.misses import is_nearly_met
from tiestore.sizing.recommend.moves import total_mwh
from tiestore.sizing.recommend.search import LocalSearch
from tiestore.sizing.recommend.trials import Trial, trials_of
from tiestore.sizing.recommend.years import year_spans
from tiestore.verify.stamp import add_verified_figures

REPLAY_COLUMNS = [
    *("move", "confidence", "keeps_storage_full", "storage_mwh", "storage_mw", "sizes"),
    *("cost", "verified_cost", "lost_load_cost", "lost_mwh_per_year", "lost_days_per_year"),
    "missed",
    "is_recommended",
]
_PROOF = ("status", "objective", "bound", "gap", "requested_gap", "stopped_by", "solver_said")


def recommend(
    case: Case, inputs: xr.Dataset | None, bound: Plan, settings: Sizing, threads: int = 1
) -> tuple[Plan, pd.DataFrame]:
    """The recommendation, and a table of every replay. With none, it is the bound itself."""
    started, proof = time.monotonic(), bound.summary
    years = {"years": case.days.sizes["hour"] / HOURS_A_YEAR}
    notes = [*proof.get("notes", []), *_thin_weather(case)]
    if not bound.solved or not settings.replays or inputs is None:
        unreplayed = {"replayed_cost": None, "confidence": None, "notes": notes}
        return replace(bound, summary=proof | years | unreplayed), pd.DataFrame(
            columns=REPLAY_COLUMNS
        )

    start = Sizes.of_summary(case.system, proof)
    known = inputs["level"].values.tolist()
    levels = sorted(set(settings.confidence) & set(known)) or [max(known)]
    with trials_of(case, inputs, threads, _outage_samples(proof)) as trials:
        search = LocalSearch(trials, settings.replays, settings.least_saving)
        best = search.run(start, levels)

    plan = replayed_plan(case, best, proof)
    if best.outages:
        notes.append(
            "The operator meets no outage. What they lose is sampled apart, at each replay's own "
            "sizes, and added as costs.outages."
        )
    notes += [
        f"{rule['key']} is missed by {rule['missed_mwh']:,.0f} MWh a year, through the errors "
        "of the last hours. That is under 0.1%, and counts as met."
        for rule in best.verdict.rules
        if is_nearly_met(rule)
    ]
    if best.miss:
        notes.append(
            f"None of the {len(trials.done)} replays met every cap and rule; these sizes came "
            "nearest. Offer more storage or candidates, raise sizing.replays, or ease the rule."
        )
    plan.summary |= years | {
        "bound_sizes": {key: proof[key] for key in ("storage", "added") if key in proof},
        "replays": len(trials.done),
        "notes": notes,
        "seconds": round(time.monotonic() - started, 3),
    }
    rows = [
        _row(case, trial) | {"move": label, "is_recommended": trial is best}
        for trial, label in zip(trials.done, search.labels, strict=True)
    ]
    return plan, pd.DataFrame(rows, columns=REPLAY_COLUMNS)


def on_the_same_terms(
    case: Case, inputs: xr.Dataset | None, planned: dict[str, Any], recommended: dict[str, Any]
) -> Plan:
    """Another plan's sizes, run through every hour by the recommendation's operator."""
    if planned["status"] not in SOLVED or recommended.get("replayed_cost") is None or not inputs:
        return Plan({"dispatch": "replay", "status": "no_solution", "stopped_by": "not_replayed"})
    policy = Policy(recommended["confidence"], recommended["keeps_storage_full"])
    with trials_of(case, inputs, 1, _outage_samples(recommended)) as trials:
        (first,) = trials.run([(Sizes.of_summary(case.system, planned), policy)])
        trial = trials.settled(first)
    plan = replayed_plan(case, trial, {key: recommended[key] for key in ("bound", "currency")})
    plan.summary["planned_cost"] = planned["true_cost"]
    return plan


def replayed_plan(case: Case, trial: Trial, proof: dict[str, Any]) -> Plan:
    plan, hours = trial.replay.plan(case), case.days.sizes["hour"]
    plan.summary["missed_rules"] = [
        *trial.missed_mwh,
        *(rule["key"] for rule in trial.verdict.rules if is_nearly_met(rule)),
    ]
    verdict = add_verified_figures(case, plan)
    cost, bound = trial.replayed_cost, proof["bound"]
    plan.summary |= {
        **{key: proof[key] for key in (*_PROOF, "time_limit_s", "currency") if key in proof},
        "costs": verdict.costs
        | ({"outages": trial.outages["added_cost"]} if trial.outages else {}),
        "replayed_cost": cost,
        "replayed_gap": (cost - bound) / abs(bound) if bound else None,
        "confidence": trial.replay.policy.confidence,
        "keeps_storage_full": trial.replay.policy.keeps_full,
        "lost_mwh_per_year": verdict.lost_mwh_per_year,
        "lost_days_per_year": trial.lost_days_per_year,
        "starts_per_year": float(trial.replay.starts(case).sum() * HOURS_A_YEAR / hours),
        "breaches_mwh": verdict.breaches_mwh,
        "meets_rules": not trial.miss,
        "missed_mwh": trial.missed_mwh,
        "hours": hours,
        **({"outages": trial.outages} if trial.outages else {}),
    }
    return plan


def describe_sizes(case: Case, sizes: Sizes) -> str:
    """In one table cell."""
    parts = []
    for name, region in sorted(case.system.regions.items()):
        for offer in region.technologies:
            label = f"{name} {offer.name}" if len(region.technologies) > 1 else name
            parts.append(
                f"{label} {sizes.storage[name, offer.name].modules * offer.module_mwh:.10g} MWh"
            )
    for name, kinds in sizes.added.get("units", {}).items():
        parts += [f"{name} {kind} {count} units" for kind, count in kinds.items() if count]
    for key, label in (("wind_mw", "{} wind"), ("pv_mw", "{} PV"), ("link_mw", "link {}")):
        parts += [
            f"{label.format(name)} {mw:.4g} MW"
            for name, mw in sizes.added.get(key, {}).items()
            if mw
        ]
    return "; ".join(parts)


def _outage_samples(summary: dict[str, Any]) -> int:
    return summary.get("outages", {}).get("samples", 0)


def _row(case: Case, trial: Trial) -> dict[str, Any]:
    return {
        "confidence": trial.replay.policy.confidence,
        "keeps_storage_full": trial.replay.policy.keeps_full,
        "storage_mwh": total_mwh(case.system, trial.sizes),
        "storage_mw": sum(size.power_mw for size in trial.sizes.storage.values()),
        "sizes": describe_sizes(case, trial.sizes),
        "cost": trial.cost,
        "verified_cost": trial.replayed_cost if trial.holds else None,
        "lost_load_cost": trial.verdict.costs.get("lost_load", 0.0)
        + trial.outages.get("added_cost", 0.0),
        "lost_mwh_per_year": trial.lost_mwh_per_year,
        "lost_days_per_year": trial.lost_days_per_year,
        "missed": ", ".join(trial.missed_mwh),
    }


def _thin_weather(case: Case) -> list[str]:
    if len(year_spans(case)) > 1:
        return []
    days = case.days.sizes["hour"] // 24
    length = (
        "One year of weather is thin" if days >= 360 else f"{days} days of weather are very thin"
    )
    return [f"{length}: another year may call for other sizes. Add years to see by how much."]
