"""Time `tiestore size` against its own undivided LP, on ten years, and on several cores.

    python benchmarks/sizing.py CASE.yaml [--only undivided years cores]

Each run is a process of its own. Times are CPU seconds, but for the comparison of cores. The
undivided LP goes to HiGHS's interior point method, its quickest here, with sizes that need not be
whole; it is stopped after `--patience` times what the blocks took. The ten years are the case's
own, each with its load scaled by up to 3% and its wind and PV moved by up to five days.
"""

import argparse
import multiprocessing
import os
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from tiestore.formats.case import Case
from tiestore.formats.hours_table import hours_dataset
from tiestore.progress import peak_memory_mb
from tiestore.sizing.bound import size_history
from tiestore.sizing.problem import history_layout
from tiestore.solve.backends import highs
from tiestore.solve.program import cost_scale

PARTS = ("undivided", "years", "cores")


def repeated(case: Case, times: int) -> Case:
    random, days = np.random.default_rng(0), case.days
    names = [name for name in days.data_vars if name != "weight" and "reserve" not in str(name)]
    copies = []
    for _ in range(times):
        scale, shift = random.uniform(0.97, 1.03), 24 * random.integers(-5, 6)
        own = {str(name): days[name].transpose(..., "region").values[0] for name in names}
        moved = {name: np.roll(values, shift, axis=0) for name, values in own.items()}
        copies.append(moved | {"load_mw": own["load_mw"] * scale})
    columns = {name: np.concatenate([each[name] for each in copies]) for name in copies[0]}
    stamps = days["time"].values[0] + np.arange(times * days.sizes["hour"]).astype("m8[h]")
    return Case(case.system, hours_dataset(stamps, list(days["region"].values), columns))


def in_blocks(file: Path, times: int = 1, threads: int = 1) -> dict[str, Any]:
    case = Case.load(file)
    case = repeated(case, times) if times > 1 else case
    system = case.system.changed(solver={"threads": threads, "time_limit_s": 36_000})
    return size_history(Case(system, case.days)).summary


def undivided(file: Path, seconds: float) -> dict[str, Any]:
    case, started = Case.load(file), time.process_time()
    layout = history_layout(case)
    program = layout.program.relaxed()
    program.upper[layout.of(*layout.model.slacks)] = 0
    solver, scale = highs.quiet_highs(1), cost_scale(program.cost)
    highs.load(solver, program, scale)
    for name, value in {"solver": "ipm", "run_crossover": "off", "time_limit": seconds}.items():
        solver.setOptionValue(name, value)
    with threadpool_limits(1):
        solver.run()
    is_solved = solver.getModelStatus().name == "kOptimal"
    return {
        "status": "optimal" if is_solved else "stopped",
        "objective": solver.getObjectiveValue() * scale if is_solved else None,
        "cpu_seconds": time.process_time() - started,
        "peak_memory_mb": peak_memory_mb(),
    }


def apart(label: str, job: Callable[..., dict[str, Any]], *arguments: Any) -> dict[str, Any]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        found = pool.submit(job, *arguments).result()
    costs = [f"{key} {found[key]:,.0f}" for key in ("objective", "bound") if found.get(key)]
    print(
        f"{label:<14}{found['cpu_seconds']:7.1f} CPU s {found['peak_memory_mb']:6.0f} MB  ",
        found["status"],
        *costs,
        flush=True,
    )
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("case", type=Path, metavar="CASE.yaml")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--patience", type=float, default=12)
    arguments = parser.parse_args()
    one = apart("in blocks", in_blocks, arguments.case)
    if "undivided" in arguments.only:
        whole = apart("undivided", undivided, arguments.case, arguments.patience * one["seconds"])
        ratio = whole["cpu_seconds"] / one["cpu_seconds"]
        print(f"Undivided / blocks: {'at least ' * (whole['status'] == 'stopped')}{ratio:.1f}")
    if "years" in arguments.only:
        ten = apart("ten times", in_blocks, arguments.case, 10)
        print(f"Ten times the hours / once: {ten['cpu_seconds'] / one['cpu_seconds']:.1f}")
    if "cores" in arguments.only and (cores := os.cpu_count() or 1) > 1:
        many = apart(f"{cores} cores", in_blocks, arguments.case, 1, cores)
        is_same = all(many[key] == one[key] for key in ("objective", "bound", "storage"))
        print(
            f"Wall time, 1 core / {cores}: {one['seconds'] / many['seconds']:.1f};",
            "the same answer" if is_same else "ANOTHER ANSWER",
        )


if __name__ == "__main__":
    main()
