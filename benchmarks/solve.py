"""Time the fast solve against its baselines, each run in a fresh process on one thread.

Run: python benchmarks/solve.py [--only PART ...] [--cap SECONDS] CASE.yaml ...

  plain     every case, against the plain formulation
  segments  the first case, with 10 and 80 segments
  days      the first case's days against ten varied copies of each, to a 0.5% gap
  pypsa     the first case cut down to what PyPSA can express (pip install ".[bench]")
  proof     every case, against 60 s to a 0.1% gap, under 1 GB

These take longer, and run only when named:

  first     every case, for the time to its first plan
  schemes   every case, with each scheme of the search switched off in turn
"""

import argparse
import logging
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from pypsa_case import shared_part, solve_with_pypsa
from schemes import SWITCHES, switch_off
from variants import more_days

from tiestore import TiestoreError, load_case
from tiestore.formats.case import Case
from tiestore.typical_days.planning import plan_case

GAP = 0.001
# Unless --cap is given, the baseline may take this many times as long as the fast solve.
CAP_FACTOR = 55
FIRST_PLAN_S = 30
PROOF_S, PROOF_MB = 60, 1000
Solve = Callable[[Case], tuple[str, float | None, float | None]]


@dataclass(frozen=True)
class Run:
    status: str
    objective: float | None
    gap: float | None
    seconds: float
    cpu_seconds: float
    peak_mb: float

    def __str__(self) -> str:
        cost = "no plan" if self.objective is None else f"{self.objective / 1e6:.2f} M"
        gap = "" if self.gap is None else f"gap {self.gap:.3%}"
        took = f"{self.seconds:6.1f} s ({self.cpu_seconds:5.1f} CPU) {self.peak_mb:5.0f} MB"
        return f"{took}  {self.status:<11} {cost}  {gap}"


def solve_with_tiestore(case: Case) -> tuple[str, float | None, float | None]:
    summary = plan_case(case).summary
    return summary["status"], summary["objective"], summary["gap"]


def solve_without(scheme: str, case: Case) -> tuple[str, float | None, float | None]:
    switch_off(scheme)
    return solve_with_tiestore(case)


class _FirstPlan(logging.Handler):
    """Ends a solve at the progress line that announces a plan."""

    def emit(self, record: logging.LogRecord) -> None:
        if record.msg.startswith("First plan"):
            raise StopIteration(float(record.getMessage().split()[4].rstrip(",")))


def solve_to_first_plan(case: Case) -> tuple[str, float | None, float | None]:
    logger = logging.getLogger("tiestore")
    logger.setLevel(logging.INFO)
    logger.addHandler(_FirstPlan())
    try:
        return solve_with_tiestore(case)
    except StopIteration as found:
        return "feasible", found.value, None


def _timed(solve: Solve, case: Case) -> Run:
    if solve is solve_with_pypsa:
        import pypsa  # noqa: F401  Neither side is charged for its imports.
    started, cpu_started = time.perf_counter(), time.process_time()
    result = solve(case)
    seconds = time.perf_counter() - started, time.process_time() - cpu_started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Run(*result, *seconds, peak / (1e6 if sys.platform == "darwin" else 1e3))


def run(label: str, case: Case, solve: Solve = solve_with_tiestore, **solver: object) -> Run:
    settings = {"gap": GAP, "threads": 1, "formulation": "fast", "time_limit_s": 600} | solver
    case = Case(case.system.changed(solver=settings), case.days)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        result = process.submit(_timed, solve, case).result()
    print(f"  {label:<15} {result}", flush=True)
    return result


def against_plain(case: Case, cap: float | None) -> None:
    fast = run("fast", case)
    plain = run("plain", case, formulation="plain", time_limit_s=cap or CAP_FACTOR * fast.seconds)
    if fast.status not in ("optimal", "infeasible"):
        print("  no ratio: the fast solve did not finish")
        return
    at_least = "" if plain.status == fast.status else "at least "
    print(f"  plain / fast: {at_least}{plain.seconds / fast.seconds:.1f}")


def by_segments(case: Case) -> None:
    few, many = (
        run(f"{count} segments", Case(case.system.changed(planning={"segments": count}), case.days))
        for count in (10, 80)
    )
    print(f"  80 / 10 segments: {many.seconds / few.seconds:.2f}")


def by_days(case: Case, copies: int = 10) -> None:
    more = more_days(case, copies)
    few, many = (run(f"{each.days.sizes['day']} days", each, gap=0.005) for each in (case, more))
    print(f"  {copies} times the days: {many.seconds / few.seconds:.1f} times as long")


def against_pypsa(case: Case) -> None:
    if not find_spec("pypsa"):
        print('  skipped: pip install ".[bench]"')
        return
    case = shared_part(case)
    ours, theirs = run("tiestore", case), run("pypsa", case, solve_with_pypsa)
    if ours.objective and theirs.objective:
        difference = ours.objective / theirs.objective - 1
        ratio = theirs.seconds / ours.seconds
        print(f"  pypsa / tiestore: {ratio:.1f}; costs differ by {difference:.3%}")


def _verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def to_proof(case: Case) -> None:
    fast = run("fast", case)
    met = fast.status == "optimal" and fast.seconds <= PROOF_S and fast.peak_mb < PROOF_MB
    print(f"  proven within {PROOF_S} s and {PROOF_MB} MB: {_verdict(met)}")


def to_first_plan(case: Case) -> None:
    first = run("first plan", case, solve_to_first_plan)
    met = first.objective is not None and first.seconds <= FIRST_PLAN_S
    print(f"  a plan within {FIRST_PLAN_S} s: {_verdict(met)}")


def by_schemes(case: Case, cap: float | None) -> None:
    """The limit is the same for all, since the search plans its pauses by it."""
    run("all on", case, time_limit_s=cap or PROOF_S)
    for scheme in SWITCHES:
        run(scheme, case, partial(solve_without, scheme), time_limit_s=cap or PROOF_S)


def main() -> None:
    usual = ["plain", "segments", "days", "pypsa", "proof"]
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("cases", nargs="+", type=Path)
    parser.add_argument("--only", action="append", choices=[*usual, "first", "schemes"])
    parser.add_argument("--cap", type=float, help="time limit in `plain` and `schemes`")
    arguments = parser.parse_args()
    cases = [(path, load_case(path)) for path in arguments.cases]
    parts: dict[str, tuple[Callable[[Case], None], list[tuple[Path, Case]]]] = {
        "plain": (partial(against_plain, cap=arguments.cap), cases),
        "segments": (by_segments, cases[:1]),
        "days": (by_days, cases[:1]),
        "pypsa": (against_pypsa, cases[:1]),
        "proof": (to_proof, cases),
        "first": (to_first_plan, cases),
        "schemes": (partial(by_schemes, cap=arguments.cap), cases),
    }
    for name in arguments.only or usual:
        measure, chosen = parts[name]
        for path, case in chosen:
            print(f"{path}: {name}", flush=True)
            measure(case)


if __name__ == "__main__":
    try:
        main()
    except TiestoreError as error:
        sys.exit(f"error: {error}")
