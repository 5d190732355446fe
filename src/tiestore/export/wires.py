"""Buses, loads, AC lines and HVDC links in PyPSA."""

from typing import Any

import numpy as np

from tiestore.export.draft import Draft
from tiestore.formats.availability import flow_corridor_mw, link_limits
from tiestore.results.investments import Investment, Kind
from tiestore.schema.link import Link

# PyPSA needs a finite rating.
_UNLIMITED_PEAKS = 1000


def add_region(draft: Draft, name: str) -> None:
    draft.add("Bus", name, "AC")
    if (load_mw := draft.series(name, "load_mw")).any():
        draft.add("Load", name, "AC", bus=name, p_set=load_mw)
    if network := draft.system.regions[name].network:
        _add_grid(draft, name, network.line_limits)


def _add_grid(draft: Draft, region: str, has_limits: bool) -> None:
    """The region's own bus keeps the load, and a link spreads it over the grid in fixed shares."""
    grid, unlimited_mw = draft.case.grids[region], _UNLIMITED_PEAKS * draft.case.peak_mw
    buses = np.array([draft.bus(region, number) for number in grid.buses], object)
    draft.network.add("Bus", buses, carrier="AC")
    draft.network.add(
        "Line",
        [f"{region} {line}" for line in grid.lines],
        carrier="AC",
        bus0=buses[grid.ends[:, 0]],
        bus1=buses[grid.ends[:, 1]],
        x=1 / grid.susceptance,
        s_nom=grid.rating_mw.clip(max=unlimited_mw) if has_limits else unlimited_mw,
    )
    ports: dict[str, Any] = {"bus0": region, "p_nom": unlimited_mw, "p_min_pu": -1}
    for port, index in enumerate(np.flatnonzero(grid.load_share), start=1):
        ports[f"bus{port}"] = buses[index]
        ports[f"efficiency{port if port > 1 else ''}"] = grid.load_share[index]
    draft.add("Link", f"{region} load shares", "AC", **ports)


def add_link(draft: Draft, key: str, link: Link) -> None:
    """PyPSA's efficiency holds one way only, as does its cost, so such a link becomes two."""
    ends = [_converter(draft, link, region) for region in (link.source, link.target)]
    turns = bool(link.loss or link.tariff_per_mwh) and link.min_mw < 0
    lowest_mw, highest_mw, in_service = _hourly_limits(draft, link)
    ways = {f"link {link.name}": (ends, lowest_mw, highest_mw)}
    if turns:
        ways = {
            f"link {link.name}": (ends, np.maximum(lowest_mw, 0), np.maximum(highest_mw, 0)),
            f"link {link.name} reverse": (
                ends[::-1],
                np.maximum(-highest_mw, 0),
                np.maximum(-lowest_mw, 0),
            ),
        }
    ramp_mw = np.nan if link.ramp_mw_per_h is None else link.ramp_mw_per_h
    for name, ((source, target), low_mw, high_mw) in ways.items():
        unit_mw = max(np.max(high_mw), -np.min(low_mw)) or 1.0
        shared = {"bus0": source, "bus1": target, "efficiency": 1 - link.loss}
        shared["marginal_cost"] = link.tariff_per_mwh * (1 - link.loss)
        draft.add(
            "Link",
            name,
            "DC",
            **shared,
            p_nom=unit_mw,
            p_min_pu=low_mw / unit_mw,
            p_max_pu=high_mw / unit_mw,
            ramp_limit_up=ramp_mw / unit_mw,
            ramp_limit_down=ramp_mw / unit_mw,
        )
        if offer := link.candidate:
            draft.offer(
                Investment(Kind.LINK, link.name),
                "Link",
                f"{name} added",
                "DC",
                **shared,
                p_min_pu=-in_service * float(np.min(low_mw) < 0),
                p_max_pu=in_service,
                p_nom_extendable=True,
                p_nom_max=offer.max_mw,
                capital_cost=draft.system.economics.yearly_per_mw(offer) / len(ways),
            )
    has_ramp = ramp_mw < link.max_mw - link.min_mw
    draft.leave_out("the rule against flowing both ways at once", key, turns and link.max_mw > 0)
    draft.leave_wrap("a link's ramp", key, has_ramp)
    draft.leave_out("a link's ramp as it turns", key, has_ramp and turns)
    draft.leave_out("a link's ramp on the MW that are added", key, has_ramp and link.candidate)
    draft.leave_out("that added MW are the same both ways", key, turns and link.candidate)
    is_capped = (link.hourly_min_mw, link.hourly_max_mw) != (None, None)
    draft.leave_out("hourly limits on the MW that are added", key, is_capped and link.candidate)
    draft.leave_out("the stepped schedule", f"{key}.blocks", link.held_hours)
    for term in ("annual_energy_mwh", "min_annual_energy_mwh"):
        draft.leave_out("a link's yearly energy", f"{key}.{term}", getattr(link, term) is not None)


def _hourly_limits(draft: Draft, link: Link) -> tuple[Any, Any, Any]:
    """The lowest and highest flow, and the share of the poles in service."""
    if not link.has_hourly_limits:
        return link.min_mw, link.max_mw, 1.0
    low_mw, high_mw = map(draft.of_hours, flow_corridor_mw(draft.case.days, link))
    return low_mw, high_mw, draft.of_hours(link_limits(draft.case.days, link).share)


def _converter(draft: Draft, link: Link, region: str) -> str:
    network = draft.system.regions[region].network
    return draft.bus(region, network.link_buses[link.name] if network else None)
