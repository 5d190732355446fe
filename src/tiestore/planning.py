"""From a case to a verified plan."""

import logging
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from tiestore.errors import VerificationError
from tiestore.formats.case import Case
from tiestore.formats.plan import Plan
from tiestore.solve.backends.engine import Engine, check_solver
from tiestore.solve.certify.rounds import solve_fast, solve_plain
from tiestore.solve.diagnosis import diagnose
from tiestore.solve.tables import to_plan
from tiestore.verify import verify

log = logging.getLogger(__name__)

_DIAGNOSIS_SECONDS = 60.0
_HEARTBEAT_SECONDS = 15.0


def plan_case(case: Case, out: Path | None = None) -> Plan:
    settings = case.system.solver
    check_solver(settings)
    log.info(
        "Solving %d days with %s on %d thread(s), to a gap of %g%%",
        case.days.sizes["day"],
        settings.name,
        settings.threads,
        100 * settings.gap,
    )
    with threadpool_limits(settings.threads), _heartbeat(settings.time_limit_s):
        plan = _solve(case)
    if plan.solved:
        verdict = verify(case, plan)
        if not verdict.ok:
            raise VerificationError(
                "The solver's plan breaks these rules, so it is not kept. This is a fault in "
                f"Tiestore or the solver; please report it with the case.\n{verdict.describe()}"
            )
        plan.summary |= {
            "true_cost": verdict.true_cost,
            "costs": verdict.costs,
            "binding_lines": verdict.binding_lines,
        }
        for region, capacity_mwh in verdict.capacity_left_mwh.items():
            plan.summary["storage"][region]["capacity_left_mwh"] = capacity_mwh
    if out is not None:
        plan.save(out)
    return plan


@contextmanager
def _heartbeat(limit_s: float) -> Iterator[None]:
    """One call to a solver can take minutes and says nothing meanwhile."""
    done, started = threading.Event(), time.monotonic()

    def report() -> None:
        while not done.wait(_HEARTBEAT_SECONDS):
            log.info("Still solving: %.0f s of at most %.0f", time.monotonic() - started, limit_s)

    threading.Thread(target=report, daemon=True).start()
    try:
        yield
    finally:
        done.set()


def _solve(case: Case) -> Plan:
    settings, started = case.system.solver, time.monotonic()
    solve = solve_plain if settings.formulation == "plain" else solve_fast
    result = solve(case, Engine.start(settings))
    summary: dict[str, Any] = {
        "status": "no_solution",
        "objective": _finite(result.objective),
        "bound": _finite(min(result.bound, result.objective)),
        "gap": _finite(result.gap),
        "true_cost": None,
        "costs": {},
        "storage": {},
        "currency": case.system.economics.currency,
        "requested_gap": settings.gap,
        "solver": settings.name,
        "rounds": result.rounds,
        "model_size": result.size,
    }
    plan = Plan(summary)
    if result.layout and result.solution is not None:
        summary["status"] = "optimal" if result.within(settings.gap) else "feasible"
        plan = to_plan(result.layout, result.solution, summary)
    elif result.bound == np.inf:
        log.info("The case is infeasible; looking for the cause")
        engine = Engine(settings, time.monotonic() + _DIAGNOSIS_SECONDS)
        summary |= {"status": "infeasible", "shortfalls": diagnose(case, result, engine)}
    plan.summary["seconds"] = round(time.monotonic() - started, 3)
    plan.summary["peak_memory_mb"] = _peak_memory_mb()
    return plan


def _peak_memory_mb() -> int | None:
    """Of the whole process; unknown on Windows."""
    if sys.platform == "win32":
        return None
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return round(peak / (2**20 if sys.platform == "darwin" else 2**10))


def _finite(number: float) -> float | None:
    return float(number) if np.isfinite(number) else None
