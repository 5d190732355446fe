"""The caps and yearly rules that a replay does not meet, and by how much."""

from typing import Any

import numpy as np

from tiestore.formats.case import Case
from tiestore.formats.hours_table import HOURS_A_YEAR
from tiestore.results.evaluation import SampledOutages
from tiestore.verify import Verdict
from tiestore.verify.audit import tolerance_mw

LOST_CAP, LOST_DAYS_CAP = "reliability.max_lost_share", "reliability.max_lole_days"
NOTHING_LOST, BREACHES = "lost load", "breaches"
_CONTRACT_TOLERANCE = 0.001
_ROUNDING = 1e-6


def is_nearly_met(rule: dict[str, Any]) -> bool:
    """A contract for an exact energy that only the last hours' errors kept from closing."""
    is_exact = rule["key"].startswith("links") and rule["key"].endswith(".annual_energy_mwh")
    return bool(is_exact and 0 < rule["missed_mwh"] <= _CONTRACT_TOLERANCE * abs(rule["limit"]))


def missed_mwh(
    case: Case, verdict: Verdict, daily_mwh: np.ndarray, outages: SampledOutages | None
) -> dict[str, float]:
    """A year. ``daily_mwh`` is what the replay lost, and ``outages`` what failures add to it."""
    system, per_year = case.system, HOURS_A_YEAR / 24 / len(daily_mwh)
    missed = {rule["key"]: rule["missed_mwh"] * (not is_nearly_met(rule)) for rule in verdict.rules}
    missed |= {rule.key: rule.missed_mwh for rule in verdict.custom_constraints}
    outage_mwh = outages.added_lost_mwh_per_year if outages else 0.0
    outage_days = outages.added_lost_days_per_year if outages else 0.0
    lost_mwh, standard = float(daily_mwh.sum() * per_year) + outage_mwh, system.reliability
    if standard.max_lost_share is not None:
        load_mwh = sum(region["load_mwh"] for region in verdict.approval["regions"].values())
        over_mwh = lost_mwh - standard.max_lost_share * load_mwh * (1 + _ROUNDING)
        missed[LOST_CAP] = max(missed[LOST_CAP], over_mwh)
    if standard.max_lole_days is not None:
        days_left = standard.max_lole_days * (1 + _ROUNDING) - outage_days
        beyond_mwh = np.sort(daily_mwh)[::-1][int(max(days_left, 0) / per_year) :].sum()
        missed[LOST_DAYS_CAP] = float(beyond_mwh * per_year)
        if days_left < 0:
            missed[LOST_DAYS_CAP] -= days_left * outage_mwh / outage_days
    if not system.may_lose_load:
        missed[NOTHING_LOST] = lost_mwh
    if system.economics.lost_load_cost_per_mwh is None:
        # With no price, the cost would not show them.
        breaches_mwh = sum(
            verdict.breaches_mwh.get(kind, 0) for kind in ("unsent", "spilled", "overload")
        )
        missed[BREACHES] = breaches_mwh * (breaches_mwh > HOURS_A_YEAR * tolerance_mw(case.peak_mw))
    return {key: mwh for key, mwh in missed.items() if mwh > 0}
