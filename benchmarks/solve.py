"""Time the fast solve against its baselines, each run in a fresh process on one thread.

Run: python benchmarks/solve.py [--only PART ...] [--cap SECONDS] CASE.yaml ...

  plain     every case, against the plain formulation
  segments  the first case, with 10 and 80 segments
  days      the first case's days against ten varied copies of each, to a 0.5% gap
  pypsa     the first case cut down to what PyPSA can express (pip install ".[bench]")
"""

import argparse
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import xarray as xr
from pypsa_case import shared_part, solve_with_pypsa

from tiestore import TiestoreError, load_case
from tiestore.formats.case import Case
from tiestore.planning import plan_case

GAP = 0.001
# Unless --cap is given, the baseline may take this many times as long as the fast solve.
CAP_FACTOR = 55
Solve = Callable[[Case], tuple[str, float | None, float | None]]


@dataclass(frozen=True)
class Run:
    status: str
    objective: float | None
    gap: float | None
    seconds: float
    peak_mb: float

    def __str__(self) -> str:
        cost = "no plan" if self.objective is None else f"{self.objective / 1e6:.2f} M"
        gap = "" if self.gap is None else f"gap {self.gap:.3%}"
        return f"{self.seconds:6.1f} s {self.peak_mb:5.0f} MB  {self.status:<11} {cost}  {gap}"


def solve_with_tiestore(case: Case) -> tuple[str, float | None, float | None]:
    summary = plan_case(case).summary
    return summary["status"], summary["objective"], summary["gap"]


def _timed(solve: Solve, case: Case) -> Run:
    if solve is solve_with_pypsa:
        import pypsa  # noqa: F401  Neither side is charged for its imports.
    started = time.perf_counter()
    result = solve(case)
    seconds = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Run(*result, seconds, peak / (1e6 if sys.platform == "darwin" else 1e3))


def run(label: str, case: Case, solve: Solve = solve_with_tiestore, **solver: object) -> Run:
    settings = {"gap": GAP, "threads": 1, "formulation": "fast", "time_limit_s": 600} | solver
    case = Case(case.system.changed(solver=settings), case.days)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        result = process.submit(_timed, solve, case).result()
    print(f"  {label:<12} {result}", flush=True)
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
    """Each copy has its own level of load (±5%) and of renewables and reserve needs (±20%)."""
    random, varied = np.random.default_rng(0), []
    for copy in range(copies):
        days = case.days.assign_coords(day=[f"{day}-{copy}" for day in case.days["day"].values])
        for name, spread in (
            ("load_mw", 0.05),
            ("renewable_mw", 0.2),
            ("reserve_up_mw", 0.2),
            ("reserve_down_mw", 0.2),
        ):
            days[name] = days[name] * xr.DataArray(
                random.uniform(1 - spread, 1 + spread, days.sizes["day"]), dims="day"
            )
        varied.append(days.assign(weight=days["weight"] / copies))
    more = Case(case.system, xr.concat(varied, "day"))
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


def main() -> None:
    parts = {"segments": by_segments, "days": by_days, "pypsa": against_pypsa}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("cases", nargs="+", type=Path)
    parser.add_argument("--only", action="append", choices=["plain", *parts])
    parser.add_argument("--cap", type=float, help="time limit of the plain formulation")
    arguments = parser.parse_args()
    chosen = arguments.only or ["plain", *parts]
    cases = {path: load_case(path) for path in arguments.cases}
    for path, case in cases.items() if "plain" in chosen else ():
        print(f"{path}: against the plain formulation", flush=True)
        against_plain(case, arguments.cap)
    for name, measure in parts.items():
        if name in chosen:
            print(f"{arguments.cases[0]}: {name}", flush=True)
            measure(cases[arguments.cases[0]])


if __name__ == "__main__":
    try:
        main()
    except TiestoreError as error:
        sys.exit(f"error: {error}")
