"""The marginal prices of a plan on typical days, and what each of its yearly rules costs."""

from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from tiestore.solve.backends.engine import Engine
from tiestore.solve.layout import Layout
from tiestore.solve.lazy import both_ways
from tiestore.solve.prices import hourly_prices, rule_prices
from tiestore.solve.program import Program
from tiestore.solve.tolerances import NO_POWER, ROUNDING
from tiestore.typical_days.certify.integer import solve_lp
from tiestore.typical_days.decomposition.days import Days


@dataclass(frozen=True)
class Prices:
    per_mwh: xr.Variable | None = None
    """By (day, hour, region)."""
    rules: dict[str, dict[str, float]] = field(default_factory=dict)
    """By key."""


def marginal_prices(units: Layout, solution: np.ndarray, engine: Engine) -> Prices:
    """Of the LP that is left when the sizes and every whole decision are fixed."""
    sizes = units.of("modules", "free_power")
    decided = units.of("online", "start", "stop", "selected")
    committed = units.program.relaxed().fixed(decided, solution[decided].round())
    program = _in_same_directions(units, committed.fixed(sizes, solution[sizes]), solution)
    found, row_prices = solve_lp(program, Days(units, program), engine)
    if found is None:
        return Prices()
    rules = rule_prices(units, row_prices)
    for key, cost in _costs_of_rules(units, committed, engine).items():
        rules[key]["cost_per_year"] = cost
    return Prices(hourly_prices(units, row_prices), rules)


def _in_same_directions(layout: Layout, program: Program, solution: np.ndarray) -> Program:
    """An idle store or link stays free to go either way."""
    for name, (one, other) in both_ways(layout, layout.values(solution)).items():
        columns = layout.columns[name].values
        moving = (columns >= 0) & (np.maximum(one.values, other.values) > NO_POWER * layout.unit_mw)
        program = program.fixed(columns[moving], (one > other).values[moving])
    return program


def _costs_of_rules(units: Layout, committed: Program, engine: Engine) -> dict[str, float]:
    """What dropping each rule would save, with the commitment held and the sizes free.

    Prices alone would miss a rule that whole modules overshoot.
    """
    if not units.model.yearly_rules:
        return {}
    lp = engine.warm_lp(committed)
    with_all = lp.solve(engine.seconds_left)
    if with_all.solution is None:
        return {}
    costs, row_prices = {}, lp.row_prices()
    for rule in units.model.yearly_rules:
        row = units.rows[rule.row].values[[rule.position]]
        saved = 0.0
        if row_prices[row].any():
            # From nothing, presolve takes out the fixed commitment; a warm start would keep it.
            without = engine.warm_lp(committed.without_rows(row)).solve(engine.seconds_left)
            saved = with_all.objective - without.objective
        if np.isfinite(saved):
            costs[rule.key] = saved if saved > ROUNDING * abs(with_all.objective) else 0.0
    return costs
