"""Say what an infeasible case cannot meet, by missing as little of it as possible."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tiestore.formats.case import Case
from tiestore.model.build import build_model
from tiestore.model.builder import Builder
from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Effort
from tiestore.solve.certify.rounds import Result
from tiestore.solve.decomposition.size_search import solve_by_days
from tiestore.solve.lazy import relaxation
from tiestore.solve.program import Layout

_NEGLIGIBLE_MW = 1e-4
_GAP = 0.01


@dataclass(frozen=True)
class _Kind:
    penalty: float
    """Per MW. A promise gives way before a reserve, and a reserve before the load."""
    problem: str
    remedy: str


_KINDS = {
    "energy_short": _Kind(
        100,
        "{amount} MW of load cannot be served",
        "add units, raise storage.max_modules or the link's max_mw or ramp, or check the load",
    ),
    "energy_surplus": _Kind(
        100,
        "{amount} MW of energy has nowhere to go",
        "lower the link's min_mw or the units' lowest output, or raise storage.max_modules",
    ),
    "line_overload": _Kind(
        10,
        "line {line} is {amount} MW over its rating",
        "raise network.rating_scale or network.ratings_mw, or move the storage",
    ),
    "reserve_up_short": _Kind(
        1,
        "{amount} MW of upward reserve is missing",
        "lower the confidence or planning.conservatism_h, share reserve, or allow more storage",
    ),
    "reserve_down_short": _Kind(
        1,
        "{amount} MW of downward reserve is missing",
        "lower the confidence or planning.conservatism_h, share reserve, or allow more storage",
    ),
    "contract_short": _Kind(
        0.1,
        "the contracted energy is missed by {amount} MW on average ({energy} MWh a year)",
        "lower annual_energy_mwh, or raise the link's max_mw or the supply behind it",
    ),
    "contract_over": _Kind(
        0.1,
        "the contracted energy is exceeded by {amount} MW on average ({energy} MWh a year)",
        "raise annual_energy_mwh, or add supply in the region that the link feeds",
    ),
}


def diagnose(case: Case, proof: Result, engine: Engine) -> list[dict[str, Any]]:
    """The least that must be given up in the model that ``proof`` showed infeasible."""
    layout = Layout(build_model(case, replace(proof.formulation, elastic=True)))
    program = layout.program if proof.formulation.plain else relaxation(layout, proof.enforced)
    cost = np.zeros(len(program.cost))
    for name, kind in _KINDS.items():
        cost[layout.of(name)] = kind.penalty
    cost[layout.of("energy_short")] *= _blame_weights(layout.model).ravel()
    outcome = solve_by_days(layout, replace(program, cost=cost), Effort(_GAP), engine)
    if outcome.solution is None:
        return []
    values = layout.values(outcome.solution)
    return [
        _describe(
            layout.model,
            name,
            dict(zip(map(str, missed.dims), at, strict=True)),
            missed.values[tuple(at)],
        )
        for name in _KINDS
        if (missed := values.get(name)) is not None
        for at in np.argwhere(missed.values > _NEGLIGIBLE_MW)
    ]


def _blame_weights(model: Builder) -> np.ndarray:
    """Where lost load could be put in several places, favour the one with the least own supply."""
    located = model.in_region("pool", (pool.region for pool in model.pools))
    capacity_mw = model.by("pool", (pool.kind.max_mw * len(pool.units) for pool in model.pools))
    lack = (
        model.given("load_mw") - model.given("renewable_mw") - (capacity_mw * located).sum("pool")
    )
    ordered = lack.transpose("day", "hour", "region").values
    return 1 - 0.04 * ordered / max(np.abs(ordered).max(), 1.0)


def _describe(model: Builder, name: str, at: dict[str, int], missed_mw: float) -> dict[str, Any]:
    where: dict[str, Any] = {}
    if "line" in at:
        region, line = model.lines[at["line"]]
        where |= {"region": region, "line": model.case.grids[region].lines[line]}
    if "region" in at:
        where["region"] = model.regions[at["region"]]
    if "link" in at:
        where["link"] = model.links[at["link"]].name
    if "day" in at:
        where |= {"day": str(model.days["day"].values[at["day"]]), "hour": int(at["hour"])}
    yearly_mwh = missed_mw * float(model.given("weight").sum()) * 24
    amount = f"{missed_mw:.1f}" if missed_mw >= 0.1 else f"{missed_mw:.2g}"
    problem = _KINDS[name].problem.format(
        amount=amount, energy=f"{yearly_mwh:,.0f}", line=where.get("line")
    )
    place = ", ".join(f"{key} {value}" for key, value in where.items() if key != "line")
    return {
        "kind": name,
        **where,
        "mw": round(float(missed_mw), 4),
        "message": f"{place}: {problem}",
        "remedy": _KINDS[name].remedy,
    }
