"""Thermal units, wind and PV, other supply and lost load, as PyPSA's generators."""

from typing import Any

import numpy as np
import pandas as pd

from tiestore.export.draft import Draft
from tiestore.export.rules import MINIMUM_TIMES, SLOW_RAMPS
from tiestore.formats.availability import units_available
from tiestore.model.commitment import idles_freely
from tiestore.results.investments import Investment, Kind
from tiestore.schema.thermal import Thermal


def add_units(draft: Draft, region: str) -> None:
    for kind in draft.system.regions[region].thermal:
        if not (kind.count or kind.candidate):
            continue
        key, name = f"{region} {kind.name}", f"{region} unit {kind.name}"
        _note_simplifications(draft, key, kind)
        slope, no_load_cost = _straight_fuel(kind)
        fuel_price = draft.hourly(region, kind.fuel.price) * kind.fuel.heat_rate
        shared: dict[str, Any] = {
            "bus": draft.bus(region, kind.bus),
            "marginal_cost": fuel_price
            + slope
            + kind.co2_t_per_mwh * draft.system.economics.co2_price_per_t,
            "co2_t_per_mwh": kind.co2_t_per_mwh,
            "ramp_limit_up": _ramp_share(kind.ramp_up("regular"), kind),
            "ramp_limit_down": _ramp_share(kind.ramp_down("regular"), kind),
        }
        least, available = kind.min_mw / kind.max_mw, _available(draft, region, kind)
        draft.leave_out("starts and ramps at an outage", key, kind.is_sometimes_out)
        if kind.count and (kind.must_run or idles_freely(kind)):
            share = available / kind.count
            size = {"p_nom": kind.count * kind.max_mw, "p_min_pu": least * share, "p_max_pu": share}
            if kind.is_sometimes_out:
                size |= dict.fromkeys(("ramp_limit_up", "ramp_limit_down"), np.nan)
            draft.add("Generator", name, "thermal", **shared | size)
            draft.fixed_cost += draft.yearly(no_load_cost * available)
        else:
            for number in range(1, kind.count + 1):
                is_in = (available >= number) * 1.0
                own = {"p_nom": kind.max_mw, "p_min_pu": least, "p_max_pu": is_in}
                own |= {"stand_by_cost": no_load_cost}
                own |= _commitment(draft, kind)
                draft.add("Generator", f"{name}-{number}", "thermal", **shared, **own)
        if offer := kind.candidate:
            draft.leave_out("the commitment of units on offer", key, not idles_freely(kind))
            draft.offer(
                Investment(Kind.UNITS, region, kind.name),
                "Generator",
                f"{name} added",
                "thermal",
                **shared | {"marginal_cost": shared["marginal_cost"] + no_load_cost / kind.max_mw},
                p_min_pu=least * kind.must_run,
                p_nom_extendable=True,
                p_nom_mod=kind.max_mw,
                p_nom_max=kind.max_mw * offer.max_units,
                capital_cost=draft.system.economics.yearly_per_mw(offer),
            )


def _available(draft: Draft, region: str, kind: Thermal) -> pd.Series | float:
    if not kind.is_sometimes_out:
        return kind.count
    return draft.of_hours(units_available(draft.case.days, region, kind))


def _straight_fuel(kind: Thermal) -> tuple[float, float]:
    """The chord from min_mw to max_mw, since HiGHS takes no square beside a binary."""
    a, low, high = kind.fuel.a, kind.min_mw, kind.max_mw
    return kind.fuel.b + a * (low + high), kind.fuel.c - a * low * high


def _ramp_share(ramp_mw: float, kind: Thermal) -> float:
    ramp_mw = max(ramp_mw, _slowest_held_mw(kind))
    return ramp_mw / kind.max_mw if ramp_mw < kind.max_mw else np.nan


def _slowest_held_mw(kind: Thermal) -> float:
    """With a slower ramp, PyPSA would make the limit on a start into a floor as well."""
    return 0.0 if kind.must_run else min(kind.start_mw, kind.max_mw) - kind.min_mw


def _commitment(draft: Draft, kind: Thermal) -> dict[str, Any]:
    """PyPSA does not weight starts, so their prices do."""
    start, weight = min(1.0, kind.start_mw / kind.max_mw), draft.case.days["weight"].values
    shared = {"committable": True, "ramp_limit_start_up": start, "ramp_limit_shut_down": start}
    if draft.case.is_history:
        return shared | {
            "start_up_cost": kind.start_cost * float(weight.mean()),
            "min_up_time": kind.min_up_h,
            "min_down_time": kind.min_down_h,
            "up_time_before": max(kind.min_up_h, 1),
        }
    # PyPSA's minimum times, or a price in a day's first hour, would tie it to the day before.
    prices = kind.start_cost * np.outer(weight, np.arange(24) > 0).ravel()
    own = dict(zip(MINIMUM_TIMES, (kind.min_up_h, kind.min_down_h), strict=True))
    ramps_mw = kind.ramp_up("regular"), kind.ramp_down("regular")
    slow = {
        key: ramp_mw / kind.max_mw if ramp_mw < _slowest_held_mw(kind) else np.nan
        for key, ramp_mw in zip(SLOW_RAMPS, ramps_mw, strict=True)
    }
    return shared | own | slow | {"start_up_cost": pd.Series(prices, draft.network.snapshots)}


def _note_simplifications(draft: Draft, key: str, kind: Thermal) -> None:
    draft.leave_out("the bend of the fuel curve, which becomes its chord", key, kind.fuel.a)
    draft.leave_out("output below min_mw", key, kind.lowest_mw < kind.min_mw)
    cycles = not (kind.must_run or idles_freely(kind))
    has_times = cycles and max(kind.min_up_h, kind.min_down_h) > 1
    draft.leave_to_rules("minimum up and down times", key, has_times and not draft.case.is_history)
    draft.leave_wrap("minimum times", key, has_times and draft.case.is_history)
    ramp_mw = min(kind.ramp_up("regular"), kind.ramp_down("regular"))
    is_slow = min(ramp_mw, kind.start_mw) < kind.max_mw
    draft.leave_wrap("starts and ramps", key, is_slow or (cycles and kind.start_cost))
    leave = draft.leave_out if draft.case.is_history else draft.leave_to_rules
    leave(
        "a ramp below start_ramp_mw less min_mw, which is raised to that",
        key,
        ramp_mw < _slowest_held_mw(kind),
    )


def add_renewables(draft: Draft, name: str) -> None:
    """A price on curtailment is a reward for output, less a fixed cost."""
    region, economics = draft.system.regions[name], draft.system.economics
    offered_mw, price = draft.series(name, "renewable_mw"), economics.curtailment_cost_per_mwh
    shared = {
        "bus": draft.bus(name, region.network.renewable_bus if region.network else None),
        "marginal_cost": -price,
    }
    share, offers = region.rules.max_curtailed_share, region.candidates.offered
    draft.leave_out(
        "the limit on curtailment, for wind and PV that are added",
        f"regions.{name}.rules.max_curtailed_share",
        offers and share is not None,
    )
    if offered_mw.any():
        least_mwh = -np.inf if share is None else (1 - share) * draft.yearly(offered_mw)
        own = _limits(0.0, offered_mw) | {"e_sum_min": least_mwh}
        draft.add("Generator", f"{name} wind and PV", "wind and PV", **shared, **own)
        draft.fixed_cost += price * draft.yearly(offered_mw)
    for series, offer in offers.items():
        per_mw = draft.series(name, f"{series}_mw") / offer.installed_mw
        draft.offer(
            Investment(Kind(series), name),
            "Generator",
            f"{name} {series} added",
            "wind and PV",
            **shared,
            p_max_pu=per_mw,
            p_nom_extendable=True,
            p_nom_max=offer.max_mw,
            capital_cost=economics.yearly_per_mw(offer) + price * draft.yearly(per_mw),
        )


def add_supplies(draft: Draft, region: str) -> None:
    for supply in draft.system.regions[region].supplies:
        carrier = type(supply).__name__.lower()
        co2_cost = supply.co2_t_per_mwh * draft.system.economics.co2_price_per_t
        draft.add(
            "Generator",
            f"{region} {carrier} {supply.name}",
            carrier,
            bus=draft.bus(region, supply.bus),
            marginal_cost=draft.hourly(region, supply.cost_per_mwh) + co2_cost,
            co2_t_per_mwh=supply.co2_t_per_mwh,
            e_sum_max=getattr(supply, "annual_energy_mwh", np.inf),
            **_limits(*(draft.hourly(region, each) for each in supply.limits_mw)),
        )


def add_lost_load(draft: Draft) -> None:
    system, load_mwh = draft.system, 0.0
    for region in system.regions if system.may_lose_load else ():
        load_mw = draft.series(region, "load_mw").clip(lower=0)
        load_mwh += draft.yearly(load_mw)
        if load_mw.any():
            own = {"bus": region, "marginal_cost": system.economics.lost_load_cost_per_mwh or 0.0}
            draft.add("Generator", f"{region} lost load", "lost load", **own, **_limits(0, load_mw))
    if load_mwh and (share := system.reliability.max_lost_share) is not None:
        draft.network.add(
            "GlobalConstraint",
            "max_lost_share",
            type="operational_limit",
            carrier_attribute="lost load",
            sense="<=",
            constant=share * load_mwh,
        )


def _limits(low_mw: pd.Series | float, high_mw: pd.Series | float) -> dict[str, Any]:
    rating_mw = float(np.max(high_mw))
    unit_mw = rating_mw or 1.0
    return {"p_nom": rating_mw, "p_min_pu": low_mw / unit_mw, "p_max_pu": high_mw / unit_mw}
