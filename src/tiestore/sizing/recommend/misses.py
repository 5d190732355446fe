"""The caps and yearly rules that a replay does not meet, and by how much."""

import numpy as np

from tiestore.formats.case import Case
from tiestore.formats.hours_table import HOURS_A_YEAR
from tiestore.results.evaluation import SampledOutages
from tiestore.schema.outages import FREQUENCIES
from tiestore.verify import Verdict

LOST_CAP = "reliability.max_lost_share"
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
    case: Case, verdict: Verdict, lost_mw: np.ndarray, outages: SampledOutages | None
) -> dict[str, float]:
    """A year. ``lost_mw`` is what the replay lost by hour, and ``outages`` what failures add."""
    system, per_year = case.system, HOURS_A_YEAR / len(lost_mw)
    missed = {rule["key"]: rule["missed_mwh"] for rule in verdict.rules} | _breaches_mwh(verdict)
    missed |= {rule.key: rule.missed_mwh for rule in verdict.custom_constraints}
    outage_mwh = outages.added_lost_mwh_per_year if outages else 0.0
    lost_mwh, standard = float(lost_mw.sum() * per_year) + outage_mwh, system.reliability
    if standard.max_lost_share is not None:
        over_mwh = lost_mwh - standard.max_lost_share * _load_mwh(verdict) * (1 + _ROUNDING)
        missed[LOST_CAP] = max(missed[LOST_CAP], over_mwh)
    periods_mwh = {"lole_days": lost_mw.reshape(-1, 24).sum(axis=1), "lolh": lost_mw}
    for index, limit in standard.frequency_limits.items():
        # The limit excuses the days or hours that lose most, once outages have had theirs.
        taken = getattr(outages, f"added_lost_{FREQUENCIES[index]}_per_year", 0.0)
        left = limit * (1 + _ROUNDING) - taken
        beyond_mwh = np.sort(periods_mwh[index])[::-1][int(max(left, 0) / per_year) :].sum()
        outages_beyond_mwh = -left * outage_mwh / taken if left < 0 else 0.0
        missed[f"reliability.max_{index}"] = float(beyond_mwh * per_year) + outages_beyond_mwh
    if not system.may_lose_load:
        missed[NOTHING_LOST] = lost_mwh
    nearly_met = nearly_met_mwh(case, verdict)
    return {key: mwh for key, mwh in missed.items() if mwh > 0 and key not in nearly_met}


def _breaches_mwh(verdict: Verdict) -> dict[str, float]:
    return {kind: mwh for kind, mwh in verdict.breaches_mwh.items() if kind in verdict.breached}


def _load_mwh(verdict: Verdict) -> float:
    return sum(region["load_mwh"] for region in verdict.approval["regions"].values())
