"""How good is the plan at a short time limit, on cases that are too hard to prove in it?

Run: python benchmarks/early_plans.py [--seeds FIRST LAST] [--long SECONDS] CASE.yaml ...

A case with two regions is the source of cases with three, one for each seed; any other is taken as
it is. Where the early plan is not proven, a long run looks for a better one. It starts from the
branch and bound's first answer instead of the rounded LP, and HiGHS has another random seed.
Every run has a fresh process and one thread, and its limit counts CPU seconds.
"""

import argparse
import sys
from dataclasses import dataclass
from pathlib import Path

from cpu_clock import count_cpu_seconds
from solve import Run, run, solve_with_tiestore
from variants import three_regions

from tiestore import TiestoreError, load_case
from tiestore.formats.case import Case
from tiestore.typical_days.certify import rounds

EARLY_S, TARGET = 60, 0.005


def solve_on_cpu_time(case: Case) -> tuple[str, float | None, float | None]:
    count_cpu_seconds()
    return solve_with_tiestore(case)


def solve_from_another_start(case: Case) -> tuple[str, float | None, float | None]:
    rounds.dive = lambda *_: None
    return solve_on_cpu_time(case)


@dataclass(frozen=True)
class Distance:
    """How far the early plan is above the best plan and the best bound of both runs."""

    to_best: float
    to_bound: float


def distance(early: Run, long: Run) -> Distance:
    if early.objective is None:
        return Distance(*[0.0 if early.status == "infeasible" else float("inf")] * 2)
    plans = [(each.objective, each.gap) for each in (early, long) if each.objective is not None]
    bounds = [cost - gap * abs(cost) for cost, gap in plans if gap is not None]
    best, bound = min(cost for cost, _ in plans), max(bounds, default=-float("inf"))
    return Distance(*((early.objective - each) / abs(early.objective) for each in (best, bound)))


def measure(cases: dict[str, Case], long_s: float) -> None:
    print(f"At a limit of {EARLY_S} s", flush=True)
    early = {
        name: run(name, case, solve_on_cpu_time, time_limit_s=EARLY_S)
        for name, case in cases.items()
    }
    print(f"At a limit of {long_s:g} s, the widest gap first", flush=True)
    long, other = dict(early), {"time_limit_s": long_s, "options": {"random_seed": 1}}
    for name in sorted(cases, key=lambda name: -(early[name].gap or 0)):
        if early[name].status not in ("optimal", "infeasible"):
            long[name] = run(name, cases[name], solve_from_another_start, **other)
    print("The early plan, above the best plan and above the best bound")
    distances = {name: distance(early[name], long[name]) for name in cases}
    for name, each in distances.items():
        print(f"  {name:<15} {each.to_best:6.2%} {each.to_bound:6.2%}")
    worst = max(each.to_best for each in distances.values())
    print(f"The worst is {worst:.2%}; {TARGET:.1%} is {'met' if worst <= TARGET else 'MISSED'}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("cases", nargs="+", type=Path)
    parser.add_argument("--seeds", nargs=2, type=int, default=(0, 19), metavar=("FIRST", "LAST"))
    parser.add_argument("--long", type=float, default=150, help="the long runs' limit")
    arguments, cases = parser.parse_args(), {}
    for path in arguments.cases:
        case, seeds = load_case(path), range(arguments.seeds[0], arguments.seeds[1] + 1)
        if len(case.system.regions) == 2:
            cases |= {f"{path.stem} {seed}": three_regions(case, seed) for seed in seeds}
        else:
            cases[path.stem] = case
    measure(cases, arguments.long)


if __name__ == "__main__":
    try:
        main()
    except TiestoreError as error:
        sys.exit(f"error: {error}")
