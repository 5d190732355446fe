"""From a case to a verified plan."""

import logging
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from tiestore.errors import FunctionalityError, InputError
from tiestore.formats.case import Case
from tiestore.model.builder import Builder
from tiestore.model.cost_curve import most_overshoot
from tiestore.model.thermal import segments_of
from tiestore.progress import cpu_seconds, heartbeat, peak_memory_mb
from tiestore.results.answer import Optimised
from tiestore.results.evaluation import Evaluation
from tiestore.results.plan import Plan
from tiestore.results.proof import Usage
from tiestore.schema.unused import keys_for_history_only, without_history_keys
from tiestore.solve.backends.engine import Engine, check_solver
from tiestore.solve.proof import claims
from tiestore.solve.tables import to_plan
from tiestore.typical_days.certify.plain import solve_plain
from tiestore.typical_days.certify.result import Incumbent
from tiestore.typical_days.certify.rounds import Rounds
from tiestore.typical_days.diagnosis import diagnose
from tiestore.typical_days.prices import marginal_prices
from tiestore.verify.stamp import with_verified_figures

log = logging.getLogger(__name__)

_PRICE_SECONDS = 30.0


def plan_case(case: Case, out: Path | None = None) -> Plan:
    if case.is_history:
        raise InputError(
            "hours: `solve` plans on typical days, and this case has hours. Use `tiestore size`, "
            "or give it a table of `days`."
        )
    settings, started, result = case.system.solver, time.monotonic(), Incumbent()
    check_solver(settings)
    log.info(
        "Solving %d days with %s on %d thread(s), to a gap of %g%%",
        case.days.sizes["day"],
        settings.name,
        settings.threads,
        100 * settings.gap,
    )
    if unused := keys_for_history_only(case.system):
        log.warning("note: the paper's method does not use %s; `size` does.", ", ".join(unused))
        case = case.with_same_additions(without_history_keys(case.system))
    with threadpool_limits(settings.threads), heartbeat(result.describe, settings.limit_s):
        cpu_started, engine = cpu_seconds(), Engine.start(settings)
        if settings.formulation == "plain":
            solve_plain(case, engine, result)
        else:
            Rounds(case, engine, result).run()
        plan = _as_plan(case, result, engine)
    answer = plan.optimised
    usage = answer.usage.changed(
        seconds=round(time.monotonic() - started, 3),
        cpu_seconds=round(cpu_seconds() - cpu_started, 3),
        peak_memory_mb=peak_memory_mb(),
    )
    answer = answer.changed(usage=usage, **({"keys_not_used": unused} if unused else {}))
    plan = plan.with_answer(answer)
    if out is not None:
        plan.save(out)
    return plan


def plan_for_study(case: Case) -> Plan:
    """A study's function may be written for its history alone, which must not end the study."""
    if not case.system.functions:
        return plan_case(case)
    try:
        _ = case.additions
        note = "The Monte Carlo check and the studies of reliability leave out extra_functionality."
    except FunctionalityError as error:
        note = f"This plan leaves out extra_functionality, which fails on typical days. {error}"
        log.warning("warning: %s", note)
        case = case.without_functionality()
    plan = plan_case(case)
    return plan.with_answer(plan.optimised.changed(notes=[*plan.optimised.notes, note]))


def _as_plan(case: Case, result: Incumbent, engine: Engine) -> Plan:
    layout, solution = result.layout, result.solution
    turnover = (
        float(np.abs(layout.program.cost) @ np.abs(solution))
        if layout and solution is not None
        else 0.0
    )
    proof = claims(result.objective, result.bound, turnover, engine)
    answer = Optimised(
        proof=proof,
        evaluation=Evaluation(true_cost=None, costs={}),
        currency=case.system.economics.currency,
        usage=Usage(solver=engine.settings.name, rounds=result.rounds, model_size=result.size),
    )
    if result.infeasible:
        log.info("The case is infeasible; looking for the cause")
        answer = answer.changed(shortfalls=diagnose(case))
    if layout is None or solution is None:
        return Plan(answer.stored(), case=case)
    if proof.bound is not None:
        proof = proof.changed(true_bound=_true_bound(layout.model, proof.bound))
    prices = marginal_prices(layout, solution, engine.with_at_least(_PRICE_SECONDS))
    if prices.per_mwh is None:
        log.warning("warning: the LP that sets the prices did not finish, so prices.csv is empty.")
    plan = to_plan(layout, solution, answer.changed(proof=proof), prices.per_mwh)
    return with_verified_figures(case, plan, prices.rules)


def _true_bound(model: Builder, bound: float) -> float:
    """A bound on the true curve: less all that the segments could overcharge, in every hour."""
    count = model.system.planning.segments
    an_hour = sum(
        len(pool.units) * most_overshoot(pool.described, segments_of(pool, count))
        for pool in model.pools
    )
    return bound - an_hour * model.hours_a_year
