"""HVDC links: flow, ramps, contracted energy, and room for shared reserve."""

import numpy as np
import xarray as xr

from tiestore.model.builder import Builder


def into_region(model: Builder) -> xr.Variable:
    """+1 where a link enters a region, and −1 where it leaves."""
    enters = model.in_region("link", (link.target for link in model.links))
    return enters - model.in_region("link", (link.source for link in model.links))


def add_flows(model: Builder) -> None:
    """With r⁺ and r⁻ the room kept for raising and lowering the flow:

    min_mw ≤ flow − r⁻        flow + r⁺ ≤ max_mw
    (flow + r⁺)[t] − (flow − r⁻)[t−1] ≤ ramp        (flow + r⁺)[t−1] − (flow − r⁻)[t] ≤ ramp
    """
    min_mw = model.by("link", (link.min_mw for link in model.links))
    max_mw = model.by("link", (link.max_mw for link in model.links))
    high = low = model.hourly("flow", "link", lower=min_mw, upper=max_mw)
    room_above, room_below = model.hourly("room_above", "link"), model.hourly("room_below", "link")
    if model.system.planning.sharing == "deliverable":
        high, low = high + room_above, low - room_below
        model.require("link_max", high, "<=", max_mw)
        model.require("link_min", low, ">=", min_mw)
    ramp = model.by("link", (link.ramp_mw_per_h or 0 for link in model.links))
    limited = model.by("link", (link.ramp_mw_per_h is not None for link in model.links))
    model.require("link_ramp_up", high - low.earlier(), "<=", ramp, limited)
    model.require("link_ramp_down", high.earlier() - low, "<=", ramp, limited)


def add_contracts(model: Builder) -> None:
    """Σ weight·flow = annual_energy_mwh, here in mean MW so that the row is well scaled."""
    weight = model.given("weight")
    hours = float(weight.sum()) * 24
    contracted = model.by("link", (link.annual_energy_mwh is not None for link in model.links))
    mean_mw = model.by("link", ((link.annual_energy_mwh or 0) / hours for link in model.links))
    missed = model.slack("contract_short", "link") - model.slack("contract_over", "link")
    carried = (model["flow"] * (weight / hours)).sum("day", "hour")
    model.require("link_contract", carried + missed, "=", mean_mw, contracted)


def add_sharing(model: Builder) -> None:
    """Shared reserve is positive when ``from`` provides it, and needs room on the link:

    shared_up ≤ r⁺        −shared_down ≤ r⁺        −shared_up ≤ r⁻        shared_down ≤ r⁻

    One signed variable cannot point both ways, so only the plain formulation adds binaries.
    """
    shares = model.system.planning.sharing != "none"
    for direction, exported_room, imported_room in (
        ("up", model["room_above"], model["room_below"]),
        ("down", model["room_below"], model["room_above"]),
    ):
        name = f"shared_{direction}"
        shared = model.hourly(name, "link", lower=-np.inf, where=shares)
        model.require(f"link_{name}_out", shared - exported_room, "<=", where=shares)
        model.require(f"link_{name}_in", shared + imported_room, ">=", where=shares)
        if shares and model.formulation.plain:
            most_mw = float(model.given(f"reserve_{direction}_mw").sum("region").max())
            outward = model.hourly(f"{name}_outward", "link", upper=1, integer=True)
            model.require(f"link_{name}_way_out", shared - outward * most_mw, "<=")
            model.require(f"link_{name}_way_in", shared - outward * most_mw, ">=", -most_mw)
