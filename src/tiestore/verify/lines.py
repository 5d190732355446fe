"""Line flows from bus angles, as scheduled and with the reserve needs called either way."""

import numpy as np

from tiestore.formats.grid import Grid
from tiestore.verify.audit import Audit
from tiestore.verify.regions import sources


def dc_flows(grid: Grid, injections_mw: np.ndarray) -> np.ndarray:
    """Flows by line for injections by bus (last axis); the first bus takes any imbalance."""
    laplacian = np.zeros((len(grid.buses),) * 2)
    for (one, other), susceptance in zip(grid.ends, grid.susceptance, strict=True):
        laplacian[[one, other], [one, other]] += susceptance
        laplacian[[one, other], [other, one]] -= susceptance
    angles = np.zeros(injections_mw.shape)
    angles[..., 1:] = injections_mw[..., 1:] @ np.linalg.inv(laplacian[1:, 1:])
    return (angles[..., grid.ends[:, 0]] - angles[..., grid.ends[:, 1]]) * grid.susceptance


def check_lines(audit: Audit, name: str) -> list[str]:
    """Returns the lines that reach their rating."""
    network = audit.system.regions[name].network
    if not network or not network.line_limits:
        return []
    grid, found = audit.case.grids[name], sources(audit, name)
    per_source = dc_flows(grid, np.array([grid.at_bus(source.bus) for source in found]))
    per_renewable, per_load = dc_flows(
        grid, np.array([grid.at_bus(network.renewable_bus), grid.load_share])
    )
    power, up, down = np.moveaxis(np.array([source[1:] for source in found]), 0, -1)
    scheduled = power @ per_source - audit.given("load_mw", name)[..., None] * per_load

    states = {"as scheduled": scheduled}
    for direction, held, sign in (
        (("up", up, 1), ("down", down, -1)) if audit.kind == "days" else ()
    ):
        need = audit.given(f"reserve_{direction}_mw", name)
        before = scheduled - sign * need[..., None] * per_renewable
        deployed = held.copy()
        for day, hour in np.argwhere(held.sum(axis=-1) > need + audit.tolerance):
            deployed[day, hour] = _gentlest_deployment(
                held[day, hour], need[day, hour], before[day, hour], sign * per_source, grid
            )
        states[f"with {direction}ward reserve called"] = before + sign * deployed @ per_source

    binding = []
    for index, line in enumerate(grid.lines):
        rating = grid.rating_mw[index]
        if audit.kind == "replay":
            over_mw = abs(scheduled[..., index]) - rating
            audit.breaches_mw["overload"] += np.where(over_mw > audit.tolerance, over_mw, 0)
        for state, flows in states.items() if audit.kind != "replay" else ():
            rule = f"the flow {state} is above the rating"
            audit.at_most(f"{name} line {line}", rule, abs(flows[..., index]), rating)
        if (
            max(abs(flows[..., index]).max() for flows in states.values())
            >= rating - audit.tolerance
        ):
            binding.append(f"{name} {line}")
    return binding


def _gentlest_deployment(
    held: np.ndarray, need: float, flows: np.ndarray, per_source: np.ndarray, grid: Grid
) -> np.ndarray:
    """Where more is held than needed: the call on the reserves that overloads lines least."""
    from scipy.optimize import linprog

    rated = np.isfinite(grid.rating_mw)
    effect, rating, flows = per_source.T[rated], grid.rating_mw[rated], flows[rated]
    overload = -np.ones((len(effect), 1))
    result = linprog(
        c=[*np.zeros(len(held)), 1],
        A_ub=np.block([[effect, overload], [-effect, overload]]),
        b_ub=np.concatenate([rating - flows, rating + flows]),
        A_eq=[[*np.ones(len(held)), 0]],
        b_eq=[need],
        # What a region has promised to its neighbour is called in full.
        bounds=[*((min(mw, 0), mw) for mw in held), (0, None)],
    )
    return result.x[:-1] if result.success else held
