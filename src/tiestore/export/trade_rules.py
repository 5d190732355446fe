"""Obligations, warranties and capacity payments, as a part of `add_rules`."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tiestore.schema.profiles import hours_of

_CALENDAR = {"day": "D", "week": "W-SUN", "month": "M"}


def add_obligations(network: Any) -> None:
    """In each period: Σ weight·sold + short ≥ share·Σ weight·max_mw, and short pays the penalty."""
    model = network.model
    for number, terms in enumerate(network.meta.get("obligations", [])):
        output = model["Generator-p"].sel(name=terms["sale"], drop=True)
        least = network.get_switchable_as_dense("Generator", "p_min_pu")[terms["sale"]].to_numpy()
        most_mw = -least * network.generators.loc[terms["sale"], "p_nom"]
        clock, period = _clock_and_periods(network, terms["per"])
        # In mean MW, to be well scaled.
        weight, share = _weights(network), 1.0
        if (stage := terms.get("stage")) is not None:
            weight = weight * (network.snapshots.get_level_values(0) == stage)
            share = network.investment_period_weightings["objective"][stage]
        year_h = weight.sum()
        weight = weight * np.isin(clock, hours_of(terms["hours"] or [0, 23])) / year_h
        for each in np.unique(period):
            own = weight * (period == each)
            met, name = (output * _like(output, -own)).sum(), f"obligation {number} {each}"
            if terms["penalty_per_mwh"] is not None:
                short = model.add_variables(0, name=f"{name} short")
                met += short
                _add_cost(model, short * (terms["penalty_per_mwh"] * year_h * share))
            if own.any():
                model.add_constraints(met >= terms["share"] * (own @ most_mw), name=name)


def add_storage_terms(network: Any) -> None:
    """Σ weight·discharge/η ≤ cycles·MWh        paid ≤ MW        paid ≤ lasting·MWh"""
    model = network.model
    for terms in network.meta.get("storage_terms", []):
        name = terms["name"]
        built_mwh, built_mw = _built(network, terms)
        if (cycles := terms["max_cycles_per_year"]) is not None:
            given = [(model[key].sel(name=own, drop=True), per) for key, own, per in terms["drawn"]]
            drawn = sum((mw * _like(mw, per * _weights(network))).sum() for mw, per in given)
            limit_mwh = cycles * terms["existing_mwh"]
            model.add_constraints(drawn - cycles * built_mwh <= limit_mwh, name=f"{name} cycles")
        if price := terms["per_mw_year"]:
            paid, lasting = model.add_variables(0, name=f"{name} paid"), terms["lasting_mw_per_mwh"]
            model.add_constraints(paid - built_mw <= terms["existing_mw"], name=f"{name} paid MW")
            limit_mw = lasting * terms["existing_mwh"]
            lasting *= terms.get("usable_share", 1)
            model.add_constraints(paid - lasting * built_mwh <= limit_mw, name=f"{name} paid MWh")
            _add_cost(model, paid * -price)


def _built(network: Any, terms: dict[str, Any]) -> tuple[Any, Any]:
    """MWh and MW. They are 0 if the sizes were given."""
    model, name = network.model, terms["name"]
    if name in network.stores.index:
        return tuple(model[key].sel(name=name, drop=True) for key in ("Store-e_nom", "Link-p_nom"))
    if not network.storage_units.loc[name, "p_nom_extendable"]:
        return 0, 0
    built_mw = model["StorageUnit-p_nom"].sel(name=name, drop=True)
    return built_mw * terms["duration_h"], built_mw


def _clock_and_periods(network: Any, per: str) -> tuple[np.ndarray, np.ndarray]:
    position = np.arange(len(network.snapshots))
    if "days" in network.meta:
        return position % 24, position // 24 * (per != "year")
    offset = pd.to_timedelta(network.meta.get("utc_offset_s", 0), "s")
    times = pd.DatetimeIndex(network.snapshots.get_level_values(-1) + offset)
    return times.hour.to_numpy(), 0 * position if per == "year" else times.to_period(
        _CALENDAR[per]
    ).asi8


def _weights(network: Any) -> np.ndarray:
    return np.asarray(network.snapshot_weightings["generators"])


def _like(variable: Any, values: np.ndarray) -> xr.DataArray:
    return xr.DataArray(variable.labels.copy(data=values))


def _add_cost(model: Any, cost: Any) -> None:
    model.objective = model.objective.expression + cost
