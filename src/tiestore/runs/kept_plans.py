"""Plans that ran out of time are kept aside, so that a retry never ends with a worse one."""

import math
import shutil
from collections.abc import Callable
from pathlib import Path

from tiestore.errors import InputError
from tiestore.fingerprint import content_digest, digest_of
from tiestore.formats.case import Case
from tiestore.results.plan import Plan
from tiestore.results.proof import Proof
from tiestore.runs.receipts import DIGEST_MEMORY
from tiestore.solve.tolerances import relative_gap


def solve_and_keep(
    solve: Callable[[Case], Plan],
    files: list[Path],
    threads: int,
    retry_limit_s: float | None,
    store: Path,
    code: str,
) -> Plan:
    """``files`` are a case and its table, and ``code`` is a digest of what solves it."""
    case = Case.load(files[0])
    time_limit_s = retry_limit_s or case.system.solver.time_limit_s
    granted = {"threads": threads, "time_limit_s": time_limit_s}
    plan = solve(Case(case.system.changed(solver=granted), case.days))
    proof = plan.optimised.proof
    used_s = float(time_limit_s or proof.time_limit_s or case.system.solver.limit_s)
    plan = _with_proof(plan, proof.changed(time_limit_s=used_s))
    system = case.system.with_file_paths(lambda file: content_digest([Path(file)], DIGEST_MEMORY))
    problem = digest_of(
        system.model_dump_json(exclude={"solver": {"time_limit_s", "threads", "options"}}),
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
        if not plan.optimised.proof.is_cut_short:
            return plan
        best = plan
    best.save(folder)
    return best


def better_of(new: Plan, old: Plan) -> Plan:
    """The cheaper plan with the higher bound: both bounds hold, since the problem is the same."""
    if not old.solved:
        return new
    latest, earlier = new.optimised.proof, old.optimised.proof
    is_cheaper = new.solved and (latest.objective or 0) <= (earlier.objective or 0)
    cheaper, proof = (new, latest) if is_cheaper else (old, earlier)
    proof = proof.changed(stopped_by=latest.stopped_by, time_limit_s=latest.time_limit_s)
    bounds = [each.bound for each in (latest, earlier) if each.bound is not None]
    if bounds and max(bounds) != proof.bound:
        gap = relative_gap(proof.objective or 0, max(bounds))
        # A bound above the cost, by the solver's tolerances, is no use; the plan keeps its own.
        if 0 <= gap < math.inf:
            status = "optimal" if gap <= proof.requested_gap else proof.status
            proof = proof.changed(bound=max(bounds), gap=gap, status=status)
    if proof.status == "optimal":
        proof = proof.changed(stopped_by="gap")
    return _with_proof(cheaper, proof)


def _with_proof(plan: Plan, proof: Proof) -> Plan:
    return plan.with_answer(plan.optimised.changed(proof=proof))
