"""Any MILP solver but HiGHS: what all their adapters share."""

import logging
from dataclasses import replace
from functools import cache

import numpy as np

from tiestore.errors import InputError, suggest
from tiestore.schema.system import Solver
from tiestore.solve.backends import cbc, cplex, glpk, gurobi, scip
from tiestore.solve.backends.adapter import Adapter, Request, Value
from tiestore.solve.backends.outcome import Effort, Outcome, Stop
from tiestore.solve.backends.through_linopy import UNTESTED
from tiestore.solve.program import Program
from tiestore.solve.tolerances import BREACH, BREACH_PER_UNIT, INTEGER_TOLERANCE

log = logging.getLogger(__name__)

TESTED: dict[str, Adapter] = {
    "scip": scip,
    "gurobi": gurobi,
    "cplex": cplex,
    "cbc": cbc,
    "glpk": glpk,
}
ADAPTERS: dict[str, Adapter] = {**TESTED, **UNTESTED}

_LONGEST_SECONDS = 1e6


def check(settings: Solver) -> None:
    """Refuse an unknown or missing solver, and any option that it or Tiestore would not take."""
    name = settings.name
    if name not in ADAPTERS:
        choices = ["highs", *ADAPTERS]
        raise InputError(f"solver.name: '{name}' is no known MILP solver. {suggest(name, choices)}")
    if not ADAPTERS[name].installed():
        raise InputError(
            f"solver.name: '{name}' is not installed. {ADAPTERS[name].INSTALL}, or use 'highs'."
        )
    if name not in TESTED:
        _warn_untested(name)
    for option, value in settings.options.items():
        _check_option(settings, option, value)


def solve_milp(program: Program, effort: Effort, settings: Solver, seconds: float) -> Outcome:
    adapter, scale = ADAPTERS[settings.name], program.cost_scale
    options = {adapter.full_name(name): value for name, value in settings.options.items()}
    seconds = min(seconds, float(options.pop(adapter.TIME_OPTION, np.inf)), _LONGEST_SECONDS)
    scaled_effort = replace(
        effort,
        absolute_gap=effort.absolute_gap / scale,
        cutoff=effort.cutoff / scale,
        target=effort.target / scale,
    )
    tidy = _tidied(replace(program, cost=program.cost / scale))
    if (tidy.lower > tidy.upper).any() or (tidy.row_lower > tidy.row_upper).any():
        return Outcome(bound=np.inf, stop=Stop.INFEASIBLE)
    found = adapter.solve(Request(tidy, scaled_effort, seconds, settings.threads, options))

    if found.stop == Stop.INFEASIBLE:
        stop = Stop.INFEASIBLE if effort.cutoff == np.inf else Stop.OPTIMAL
        return Outcome(bound=effort.cutoff, stop=stop)
    # Nodes above the cutoff were never explored, so no bound may pass it.
    bound = min(found.bound * scale, effort.cutoff)
    if found.stop in (Stop.NUMERICAL, Stop.REFUSED, Stop.MAYBE_UNBOUNDED):
        bound = -np.inf
    if found.solution is None:
        return replace(found, bound=bound)
    tolerance = BREACH + BREACH_PER_UNIT * np.abs(found.solution).max()
    if program.admits(found.solution, tolerance):
        return replace(found, objective=float(program.cost @ found.solution), bound=bound)
    if found.stop in (Stop.TIME, Stop.NODE_LIMIT):
        return Outcome(bound=bound, stop=found.stop)
    return Outcome(stop=Stop.NUMERICAL, detail=f"{settings.name}'s answer breaks the model's rules")


@cache
def _warn_untested(name: str) -> None:
    log.warning(
        "warning: solver.name: '%s' is untested. Its plans are verified, but are proven only if it "
        "reports a bound through linopy. The tested solvers are highs, %s.",
        name,
        ", ".join(TESTED),
    )


def _check_option(settings: Solver, option: str, value: Value) -> None:
    adapter = ADAPTERS[settings.name]
    name = adapter.full_name(option)
    if name == adapter.TIME_OPTION:
        # A shorter limit overrides nothing: it caps each of the solver's calls.
        if not _within(value, settings.limit_s):
            raise InputError(
                f"solver.options.{option}: set solver.time_limit_s instead. This option can only "
                f"cap each call at fewer seconds than that ({settings.limit_s:g})."
            )
    elif name in adapter.OWN_OPTIONS:
        raise InputError(
            f"solver.options.{option}: set solver.{adapter.OWN_OPTIONS[name]} instead. "
            "Tiestore decides when each call stops, because its proof rests on that."
        )
    elif not adapter.accepts(name, value):
        raise InputError(
            f"solver.options.{option}: {settings.name} refuses the value {value!r}. See its manual."
        )


def _within(value: Value, limit_s: float) -> bool:
    try:
        return not isinstance(value, bool) and 0 <= float(value) <= limit_s
    except ValueError:
        return False


def _tidied(program: Program) -> Program:
    """Without free rows or repeated entries, and with whole bounds on whole numbers."""
    rows = np.flatnonzero(np.isfinite(program.row_lower) | np.isfinite(program.row_upper))
    matrix, whole = program.matrix[rows], program.integer
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return replace(
        program,
        lower=np.where(whole, np.ceil(program.lower - INTEGER_TOLERANCE), program.lower),
        upper=np.where(whole, np.floor(program.upper + INTEGER_TOLERANCE), program.upper),
        matrix=matrix,
        row_lower=program.row_lower[rows],
        row_upper=program.row_upper[rows],
    )
