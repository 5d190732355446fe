"""Integrality and line limits that are left out until a solution breaks them."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from tiestore.model.builder import Line
from tiestore.model.losses import STATES, state_flows
from tiestore.model.network import limited_lines, line_flows, ratings_mw
from tiestore.model.storage import of_stores
from tiestore.solve.layout import Layout
from tiestore.solve.program import Program
from tiestore.solve.tolerances import INTEGRALITY, NO_POWER

DIRECTIONS = ("charging", *(f"reverse_{state}" for state in STATES))
LAZY_VARIABLES = ("selected", "layer_in_use", *DIRECTIONS)
Enforced = frozenset[tuple[str, int]]
"""Pairs of a lazy variable and a day on which it is integer."""

# A line this full is likely to be the next one over, and adding it now saves a round.
_NEARLY_FULL = 0.9


def lazy_columns(layout: Layout, pairs: Iterable[tuple[str, int]]) -> np.ndarray:
    parts = [layout.columns[name].values[day].ravel() for name, day in pairs]
    columns = np.concatenate([np.empty(0, int), *parts])
    return columns[columns >= 0]


def relaxation(layout: Layout, enforced: Enforced = frozenset()) -> Program:
    left_out = np.setdiff1d(layout.of(*LAZY_VARIABLES), lazy_columns(layout, enforced))
    return layout.program.relaxed(left_out)


def both_ways(
    layout: Layout, values: dict[str, xr.Variable]
) -> dict[str, tuple[xr.Variable, xr.Variable]]:
    """For each direction binary, the MW that need it to be 1 and the MW that need it to be 0."""
    pairs = {"charging": (values["charge"], values["discharge"])}
    for state, flow in state_flows(values).items():
        back, exists = values[f"back_{state}"], layout.columns[f"back_{state}"] >= 0
        pairs[f"reverse_{state}"] = (back, (back + flow) * exists)
    return pairs


def broken_integrality(layout: Layout, solution: np.ndarray) -> Enforced:
    """Where no whole values of the lazy variables fit the rest of ``solution``."""
    model, values, no_mw = layout.model, layout.values(solution), NO_POWER * layout.unit_mw
    selected, held = values["selected"], values["layer_energy"]
    installed_mwh = values["modules"] * of_stores(model, lambda offer: offer.module_mwh)
    installed_mwh += of_stores(model, lambda offer: offer.existing_mwh)
    layers = of_stores(model, lambda offer: offer.ageing.segments if offer.ageing else 1)
    next_not_full = installed_mwh / layers - held.roll(layer=-1) > no_mw
    broken = {
        "selected": abs(selected - selected.round()) > INTEGRALITY,
        "layer_in_use": (layout.columns["layer_in_use"] >= 0) & (held > no_mw) & next_not_full,
        **{
            name: (one > no_mw) & (other > no_mw)
            for name, (one, other) in both_ways(layout, values).items()
        },
    }
    return frozenset(
        (name, int(day))
        for name, where in broken.items()
        for day in np.flatnonzero(where.any([dim for dim in where.dims if dim != "day"]).values)
    )


def lines_to_add(layout: Layout, solution: np.ndarray) -> frozenset[Line]:
    """Nothing if every line holds; otherwise the missing lines that are over or nearly full."""
    model = layout.model
    missing = [line for line in limited_lines(model.case) if line not in model.lines]
    if not missing:
        return frozenset()
    flows = line_flows(model, missing, layout.values(solution))
    every_state = xr.Variable.concat([caused + given for caused, given in flows.values()], "state")
    peak_mw = abs(every_state).max(["state", "day", "hour"]).values
    rating_mw = ratings_mw(model, missing).values
    if (peak_mw <= rating_mw + NO_POWER * layout.unit_mw).all():
        return frozenset()
    return frozenset(missing[index] for index in np.flatnonzero(peak_mw > _NEARLY_FULL * rating_mw))
