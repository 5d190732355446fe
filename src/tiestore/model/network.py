"""Line limits inside regions, by power transfer distribution factors (PTDF)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from tiestore.formats.case import Case
from tiestore.formats.grid import Grid
from tiestore.model.builder import Builder, Line
from tiestore.model.injections import Injection, injections

RESERVE_LINE_ROWS = (
    *("network_up_forward", "network_up_backward"),
    *("network_down_forward", "network_down_backward"),
)
"""The line limits with reserve called, which a dispatch that really calls it does not need."""


def ptdf(grid: Grid) -> np.ndarray:
    """Flow on each line per MW put in at each bus and taken out by the load.

    With the load as the reference, the load itself drops out of every flow.
    """
    incidence = np.zeros((len(grid.lines), len(grid.buses)))
    np.put_along_axis(incidence, grid.ends, np.array([[1.0, -1.0]]), axis=1)
    weighted = grid.susceptance[:, None] * incidence
    factors = np.zeros_like(incidence)
    factors[:, 1:] = np.linalg.solve((incidence.T @ weighted)[1:, 1:], weighted[:, 1:].T).T
    factors -= (factors @ grid.load_share)[:, None]
    return np.where(np.abs(factors) < 1e-9, 0.0, factors)


def limited_lines(case: Case) -> list[Line]:
    return [
        (region, int(line))
        for region, grid in sorted(case.grids.items())
        if (network := case.system.regions[region].network) and network.line_limits
        for line in np.flatnonzero(np.isfinite(grid.rating_mw))
    ]


def ratings_mw(model: Builder, lines: list[Line]) -> xr.Variable:
    return model.by("line", (model.case.grids[region].rating_mw[line] for region, line in lines))


def renewable_factors(model: Builder, lines: list[Line]) -> xr.Variable:
    return _factors(model, lines, injections(model, model)["renewables"])


def line_flows(
    model: Builder, lines: list[Line], values: Mapping[str, Any] | Builder
) -> dict[str, tuple[Any, xr.Variable]]:
    """Each state's flows, as a part that the decisions cause and a part that is given.

    ``values`` holds either the model's variables or a solution's numbers. In the ``up`` state net
    load rises by the whole upward need and every upward reserve is deployed; ``down`` mirrors it.
    """
    sources = injections(model, values)
    factors = {name: _factors(model, lines, source) for name, source in sources.items()}
    at_renewable = factors["renewables"]

    def caused(part: str) -> Any:
        flows = [
            (getattr(each, part) * factors[name]).sum(each.dim) for name, each in sources.items()
        ]
        return sum(flows[1:], flows[0])

    def given(name: str) -> xr.Variable:
        return (model.given(name) * at_renewable).sum("region")

    scheduled = caused("power")
    flows = {"scheduled": (scheduled, given("renewable_mw"))}
    for direction, sign in (("up", 1), ("down", -1)) if model.formulation.reserves else ():
        deviation = given(f"reserve_{direction}_mw") * sign
        flows[direction] = (scheduled + caused(direction) * sign, given("renewable_mw") - deviation)
    return flows


def add_line_limits(model: Builder) -> None:
    """−rating ≤ flow ≤ rating: as scheduled, with all upward needs called, and all downward."""
    watched = model.formulation.lines
    model.lines = [line for line in limited_lines(model.case) if watched is None or line in watched]
    model.sizes["line"] = len(model.lines)
    overload = model.slack("line_overload", "day", "hour", "line")
    if not model.lines:
        return
    rating = ratings_mw(model, model.lines)
    for state, (caused, given) in line_flows(model, model.lines, model).items():
        model.require(f"network_{state}_forward", caused - overload, "<=", rating - given)
        model.require(f"network_{state}_backward", caused + overload, ">=", -rating - given)


def _factors(model: Builder, lines: list[Line], source: Injection) -> xr.Variable:
    """Flow on each line per MW from each item of ``source``."""
    count = model.sizes[source.dim]
    is_regional = source.dim == "region"
    shares = np.eye(count) if is_regional else source.share.transpose(source.dim, "region").values
    factors = np.zeros((len(lines), count))
    for region, grid in model.case.grids.items():
        network = model.system.regions[region].network
        assert network
        rows = [row for row, line in enumerate(lines) if line[0] == region]
        by_bus = ptdf(grid)[[lines[row][1] for row in rows]]
        share = shares[:, model.regions.index(region)]
        for index in np.flatnonzero(share).tolist():
            factors[rows, index] = share[index] * by_bus @ grid.at_bus(source.bus(index, network))
    return xr.Variable(("line", source.dim), np.where(np.abs(factors) < 1e-9, 0.0, factors))
