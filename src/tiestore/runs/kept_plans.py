"""Plans that ran out of time are kept aside, so that a retry never ends with a worse one."""

import math
import shutil
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from tiestore.errors import InputError
from tiestore.fingerprint import digest_of
from tiestore.formats.case import Case
from tiestore.results.plan import Plan
from tiestore.runs.retries import is_cut_short
from tiestore.solve.tolerances import relative_gap


def solve_and_keep(
    solve: Callable[[Case], Plan],
    files: list[Path],
    threads: int,
    retry_limit_s: float | None,
    store: Path,
    code: str,
) -> Plan:
    """``files`` are a case and all that it reads, and ``code`` is a digest of what solves it."""
    case = Case.load(files[0])
    time_limit_s = float(retry_limit_s or case.system.solver.time_limit_s)
    granted = {"threads": threads, "time_limit_s": time_limit_s}
    plan = solve(Case(case.system.changed(solver=granted), case.days))
    plan.summary["time_limit_s"] = time_limit_s
    problem = digest_of(
        case.system.model_dump_json(exclude={"solver": {"time_limit_s", "threads", "options"}}),
        *(file.read_text(encoding="utf-8") for file in files[1:]),
        code,
    )
    return best_so_far(plan, store, problem)


def best_so_far(plan: Plan, store: Path, problem: str) -> Plan:
    """The better of ``plan`` and the one in ``store`` for the same ``problem``, a digest.

    The store is needed because Snakemake deletes a job's outputs before it runs it again.
    """
    folder = store / problem
    try:
        best = better_of(plan, Plan.load(folder))
    except InputError:
        shutil.rmtree(store, ignore_errors=True)
        if not is_cut_short(plan.summary):
            return plan
        best = plan
    best.save(folder)
    return best


def better_of(new: Plan, old: Plan) -> Plan:
    """The cheaper plan with the higher bound: both bounds hold, since the problem is the same."""
    if not old.solved:
        return new
    cheaper = new if new.solved and new.summary["objective"] <= old.summary["objective"] else old
    attempt = {
        key: new.summary[key] for key in ("stopped_by", "time_limit_s") if key in new.summary
    }
    summary = cheaper.summary | attempt
    bounds = [each.summary["bound"] for each in (new, old) if each.summary["bound"] is not None]
    if bounds and max(bounds) != summary["bound"]:
        gap = relative_gap(summary["objective"], max(bounds))
        # A bound above the cost, by the solver's tolerances, is no use; the plan keeps its own.
        if 0 <= gap < math.inf:
            summary |= {"bound": max(bounds), "gap": gap}
            if gap <= summary["requested_gap"]:
                summary["status"] = "optimal"
    if summary["status"] == "optimal" and "stopped_by" in summary:
        summary["stopped_by"] = "gap"
    return replace(cheaper, summary=summary)
