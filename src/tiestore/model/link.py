"""HVDC links: flow, ramps, steps, and room for shared reserve."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from tiestore.model.builder import Builder
from tiestore.model.terms import Terms
from tiestore.schema.link import Link


def of_links(model: Builder, read: Callable[[Link], float]) -> xr.Variable:
    return model.by("link", map(read, model.links))


def most_added_mw(model: Builder) -> xr.Variable:
    offered = of_links(model, lambda link: link.candidate.max_mw if link.candidate else 0)
    return offered * model.formulation.sizing


def flow_range_mw(model: Builder) -> tuple[xr.Variable, xr.Variable]:
    """The lowest and highest flow, with every candidate built."""
    min_mw = of_links(model, lambda link: link.lowest_mw)
    max_mw = of_links(model, lambda link: link.max_mw)
    return min_mw - most_added_mw(model) * (min_mw < 0), max_mw + most_added_mw(model)


def most_shared_mw(model: Builder, direction: str) -> float:
    """All regions' need, as it would leave the far end of every lossy link in a row."""
    arriving = np.prod([1 - link.loss for link in model.links])
    return float(model.given(f"reserve_{direction}_mw").sum("region").max() / arriving)


def add_flows(model: Builder) -> None:
    """With r⁺ and r⁻ the room kept for raising and lowering the flow:

    min_mw ≤ flow − r⁻        flow + r⁺ ≤ max_mw
    (flow + r⁺)[t] − (flow − r⁻)[t−1] ≤ ramp        (flow + r⁺)[t−1] − (flow − r⁻)[t] ≤ ramp

    MW that a sizing adds raise max_mw, and lower min_mw if that is negative.
    """
    min_mw = of_links(model, lambda link: link.lowest_mw)
    max_mw = of_links(model, lambda link: link.max_mw)
    lowest_mw, highest_mw = flow_range_mw(model)
    model.hourly("flow", "link", lower=lowest_mw, upper=highest_mw)
    for name in ("room_above", "room_below"):
        model.hourly(name, "link", where=model.formulation.reserves)
    (high, low), needs_room, added = flow_envelope(model), _needs_room(model), model["added_link"]
    model.require("link_max", high - added, "<=", max_mw, (highest_mw > max_mw) | needs_room)
    model.require(
        "link_min", low + added * (min_mw < 0), ">=", min_mw, (lowest_mw < min_mw) | needs_room
    )
    ramp = of_links(
        model, lambda link: np.inf if link.ramp_mw_per_h is None else link.ramp_mw_per_h
    )
    limited = ramp < highest_mw - lowest_mw
    model.require("link_ramp_up", high - low.earlier(), "<=", ramp, limited)
    model.require("link_ramp_down", high.earlier() - low, "<=", ramp, limited)


def flow_envelope(model: Builder) -> tuple[Terms, Terms]:
    """The highest and lowest flow that must fit the link's limits."""
    flow = model["flow"]
    if not _needs_room(model):
        return flow, flow
    return flow + model["room_above"], flow - model["room_below"]


def _needs_room(model: Builder) -> bool:
    return model.formulation.reserves and model.system.planning.sharing == "deliverable"


def held_hours(model: Builder) -> xr.Variable:
    clock = model.case.clock
    held = np.array([np.isin(clock, link.held_hours) for link in model.links], bool)
    return xr.Variable(("link", "hour"), held.reshape(len(model.links), len(clock)))


def add_steps(model: Builder) -> None:
    """flow[t] = flow[t−1] in each hour of a block but its first."""
    model.require(
        "link_step", model["flow"] - model["flow"].earlier(), "=", where=held_hours(model)
    )


def add_sharing(model: Builder) -> None:
    """Shared reserve is positive when ``from`` provides it, and needs room on the link:

    shared_up ≤ r⁺        −shared_down ≤ r⁺        −shared_up ≤ r⁻        shared_down ≤ r⁻

    One signed variable cannot point both ways, so only the plain formulation adds binaries.
    """
    shares = model.formulation.reserves and model.system.planning.sharing != "none"
    for direction, exported_room, imported_room in (
        ("up", model["room_above"], model["room_below"]),
        ("down", model["room_below"], model["room_above"]),
    ):
        name = f"shared_{direction}"
        shared = model.hourly(name, "link", lower=-np.inf, where=shares)
        model.require(f"link_{name}_out", shared - exported_room, "<=", where=shares)
        model.require(f"link_{name}_in", shared + imported_room, ">=", where=shares)
        if shares and model.formulation.plain:
            _add_sharing_direction(model, name, shared, most_shared_mw(model, direction))


def _add_sharing_direction(model: Builder, name: str, shared: Terms, most_mw: float) -> None:
    outward = model.hourly(f"{name}_outward", "link", upper=1, integer=True)
    model.require(f"link_{name}_way_out", shared - outward * most_mw, "<=")
    model.require(f"link_{name}_way_in", shared - outward * most_mw, ">=", -most_mw)
