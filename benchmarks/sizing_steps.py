"""What each optional step of a sizing is worth: switch it off, and see what changes.

    PYTHONPATH=tests python benchmarks/sizing_steps.py [CASE.yaml ...] [--count N] [--only STEP ...]

It sizes the cases given, and drawn ones with rules, ageing, slow units, burning and a mesh.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import numpy as np
from histories import burning_history, meshed_history, random_history, stepped_history

from tiestore.formats.case import Case
from tiestore.sizing.benders import tuning
from tiestore.sizing.bound import size_history

OFF = {
    "ROUGH": 0,
    "PILOT_SAVING": np.inf,
    "PRICES_FADE": False,
    "MOST_HELD_STORES": np.inf,
    "MOST_PRICINGS": 0,
    "TRUST": 1,
    "SETTLES_FOLLOWERS": False,
    "SETTLING_SPREADS": (),
    "REDONE_REACH_H": 0,
    "MOST_FITS": 0,
    "MOST_EXACT_BINARIES": 0,
    "TRIES_NOTHING": False,
}
LIMIT_S = 60


def cases(files: list[Path], count: int) -> Iterator[tuple[str, Case, int]]:
    """Each with the length of its blocks."""
    yield from ((file.stem, Case.load(file), tuning.BLOCK_HOURS) for file in files)
    if count:
        yield "mesh", meshed_history(0, 5, days=9), 72
    for seed in range(count):
        yield f"drawn {seed}", random_history(seed, days=9), 72
        yield f"stepped {seed}", stepped_history(seed), 72
        yield f"burning {seed}", burning_history(seed, 480 if seed % 2 else 48), 168


def sized(case: Case, **changes: object) -> tuple[float, bool, float]:
    """CPU seconds, whether it was proven, and its cost."""
    case = Case(case.system.changed(solver={"time_limit_s": LIMIT_S}), case.days)
    with patch.multiple(tuning, **changes):
        answer = size_history(case, with_room=False).optimised
    is_proven = answer.proof.status in ("optimal", "infeasible")
    return answer.usage.cpu_seconds, is_proven, answer.proof.objective or np.inf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("cases", nargs="*", type=Path)
    parser.add_argument("--count", type=int, default=8, help="of each kind that is drawn")
    parser.add_argument("--only", nargs="+", choices=OFF, default=list(OFF))
    arguments, rows = parser.parse_args(), []
    variants = [{}, *({step: OFF[step]} for step in arguments.only)]
    for name, case, hours in cases(arguments.cases, arguments.count):
        rows.append([sized(case, BLOCK_HOURS=hours, **each) for each in variants])
        print(f"{name:12}", *(f"{s:5.1f}{' ' if ok else '?'}" for s, ok, _ in rows[-1]), flush=True)
    seconds, proven, costs = np.transpose(rows)
    has_plan = np.isfinite(costs[0])
    dearer = (costs[:, has_plan] - costs[0, has_plan]) / abs(costs[0, has_plan])
    print("| Without | Time, in all | At worst | Proofs lost | Dearer, at worst |")
    print("|---|--:|--:|--:|--:|")
    for at, step in enumerate(arguments.only, 1):
        times = seconds[at].sum() / seconds[0].sum(), (seconds[at] / seconds[0]).max()
        worst = f"{dearer[at].max():.2%}".replace("inf%", "no plan")
        lost = proven[0].sum() - proven[at].sum()
        print(f"| `{step}` | {times[0]:.2f} | {times[1]:.1f} | {lost:.0f} | {worst} |")


if __name__ == "__main__":
    main()
