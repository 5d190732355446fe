"""The caps and yearly rules that a replay does not meet, and by how much."""

import numpy as np

from tiestore.formats.case import Case
from tiestore.formats.hours_table import HOURS_A_YEAR
from tiestore.results.evaluation import SampledOutages
from tiestore.verify import Verdict

LOST_CAP, LOST_DAYS_CAP = "reliability.max_lost_share", "reliability.max_lole_days"
NOTHING_LOST = "lost load"
_NEARLY_MET = 0.001
_ROUNDING = 1e-6


def nearly_met_mwh(case: Case, verdict: Verdict) -> dict[str, float]:
    """The misses that count as met, unless they take the cost under the bound.

    They are a contract for an exact energy, which the last hours' errors keep from closing, and
    breaches that are paid for as lost load.
    """
    nearly = {
        rule["key"]: rule["missed_mwh"]
        for rule in verdict.rules
        if rule["key"].startswith("links")
        and rule["key"].endswith(".annual_energy_mwh")
        and 0 < rule["missed_mwh"] <= _NEARLY_MET * abs(rule["limit"])
    }
    breaches = _breaches_mwh(verdict)
    is_small = sum(breaches.values()) <= _NEARLY_MET * _load_mwh(verdict)
    return nearly | (breaches if is_small and case.system.economics.lost_load_cost_per_mwh else {})


def missed_mwh(
    case: Case, verdict: Verdict, daily_mwh: np.ndarray, outages: SampledOutages | None
) -> dict[str, float]:
    """A year. ``daily_mwh`` is what the replay lost, and ``outages`` what failures add to it."""
    system, per_year = case.system, HOURS_A_YEAR / 24 / len(daily_mwh)
    missed = {rule["key"]: rule["missed_mwh"] for rule in verdict.rules} | _breaches_mwh(verdict)
    missed |= {rule.key: rule.missed_mwh for rule in verdict.custom_constraints}
    outage_mwh = outages.added_lost_mwh_per_year if outages else 0.0
    outage_days = outages.added_lost_days_per_year if outages else 0.0
    lost_mwh, standard = float(daily_mwh.sum() * per_year) + outage_mwh, system.reliability
    if standard.max_lost_share is not None:
        over_mwh = lost_mwh - standard.max_lost_share * _load_mwh(verdict) * (1 + _ROUNDING)
        missed[LOST_CAP] = max(missed[LOST_CAP], over_mwh)
    if standard.max_lole_days is not None:
        days_left = standard.max_lole_days * (1 + _ROUNDING) - outage_days
        beyond_mwh = np.sort(daily_mwh)[::-1][int(max(days_left, 0) / per_year) :].sum()
        missed[LOST_DAYS_CAP] = float(beyond_mwh * per_year)
        if days_left < 0:
            missed[LOST_DAYS_CAP] -= days_left * outage_mwh / outage_days
    if not system.may_lose_load:
        missed[NOTHING_LOST] = lost_mwh
    nearly_met = nearly_met_mwh(case, verdict)
    return {key: mwh for key, mwh in missed.items() if mwh > 0 and key not in nearly_met}


def _breaches_mwh(verdict: Verdict) -> dict[str, float]:
    return {kind: mwh for kind, mwh in verdict.breaches_mwh.items() if kind in verdict.breached}


def _load_mwh(verdict: Verdict) -> float:
    return sum(region["load_mwh"] for region in verdict.approval["regions"].values())
