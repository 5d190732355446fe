"""What is promised to a buyer, period by period."""

import numpy as np
import xarray as xr

from tiestore.formats.profiles import clock_hours, hourly_profile
from tiestore.model.assets import Promise
from tiestore.model.builder import Builder
from tiestore.model.terms import Terms
from tiestore.model.yearly import require_yearly
from tiestore.schema.profiles import hours_of
from tiestore.schema.sales import Obligation

# Day 0 was a Thursday.
_DAYS_SINCE_MONDAY = 3


def applies(days: xr.Dataset, terms: Obligation) -> np.ndarray:
    """By hour."""
    return np.isin(clock_hours(days), hours_of(terms.hours or [0, 23]))


def periods(days: xr.Dataset, terms: Obligation) -> np.ndarray:
    """By hour: a number that rises with each period. A typical day is one period."""
    if terms.per == "year" or "time" not in days.coords:
        return np.zeros(days.sizes["hour"], int)
    number = days["time"].values.astype(f"datetime64[{'M' if terms.per == 'month' else 'D'}]")
    number = np.maximum.accumulate(number.astype(int))
    return (number + _DAYS_SINCE_MONDAY) // 7 if terms.per == "week" else number


def wanted_mw(days: xr.Dataset, promise: Promise) -> np.ndarray:
    """By (day, hour): what the buyer would take in the hours that count."""
    return hourly_profile(days, promise.region, promise.sale.max_mw) * applies(days, promise.terms)


def sold_mw(model: Builder) -> Terms:
    """By obligation: what goes to its buyer."""
    supply = model.by("obligation", (each.supply for each in model.promises))
    is_own = supply == model.by("supply", range(len(model.supplies)))
    return (model["supplied"] * (-1.0 * is_own)).sum("supply")


def add_obligations(model: Builder) -> None:
    """In each period, over the hours that count:

    Σ sold + Σ unmet ≥ Σ due        due = share·max_mw        cost = penalty·Σ unmet

    A day, week or month is kept like stored energy, so that a history can be cut anywhere:

    ahead[t] ≤ ahead[t−1] + sold + unmet − due        ahead = 0 in a period's last hour
    """
    if not (promises := model.promises):
        return
    terms, days = [each.terms for each in promises], model.days
    wanted = model.by_hour("obligation", (wanted_mw(days, each) for each in promises))
    due = wanted * model.by("obligation", (each.share for each in terms))
    period = np.transpose([periods(days, each) for each in terms])
    is_last = xr.Variable(("hour", "obligation"), np.diff(period, axis=0, append=np.inf) > 0)
    is_hard = model.by("obligation", (each.is_hard for each in terms)) > 0
    is_yearly = model.by("obligation", (each.per == "year" for each in terms)) > 0

    due_mwh, spare_mwh = _so_far(due, period), _so_far(wanted - due, period)
    most_unmet = xr.where(is_yearly, due, due_mwh.max())
    unmet = model.hourly("unmet", "obligation", upper=most_unmet, where=~is_hard & (most_unmet > 0))
    penalty = model.by("obligation", (each.penalty_per_mwh or 0 for each in terms))
    model.costs["penalties"] = unmet * penalty * model.given("weight")
    met = sold_mw(model) * (wanted > 0) + unmet

    places = [(each.key, {"region": each.region, "sale": each.sale.name}) for each in promises]
    shares = [each.share if each.per == "year" else None for each in terms]
    require_yearly(
        model, "promise", "obligation", "share", places, shares, met, ">=", model.mean(due)
    )

    limits = {"lower": -due_mwh * ~is_last, "upper": spare_mwh * ~is_last}
    ahead = model.hourly("ahead", "obligation", where=~is_yearly, **limits)
    short = model.slack(
        "period_short", "day", "hour", "obligation", where=is_hard & ~is_yearly & is_last
    )
    # A period reaches across any gap in history.
    change = Terms((ahead - ahead.earlier()).pairs)
    model.require("obligation_period", change - met - short, "<=", -due, ~is_yearly)


def _so_far(hourly: xr.Variable, period: np.ndarray) -> xr.Variable:
    """The sum since the period began. ``hourly`` is never negative."""
    sums = hourly.values.cumsum(axis=1)
    is_first = np.diff(period, axis=0, prepend=-np.inf) > 0
    before = np.maximum.accumulate((sums - hourly.values) * is_first, axis=1)
    return hourly.copy(data=np.maximum(sums - before, 0))
