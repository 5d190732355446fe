"""Time `tiestore size` against PyPSA on one case of hours, and compare their costs.

    python benchmarks/sizing_pypsa.py CASE.yaml

Each run is a whole process on one thread: imports, reading, building, solving and writing. PyPSA
gets the network that `tiestore export --pypsa` writes, and each of HiGHS's methods. Its modules
need not be whole, which spares it a MILP and lowers its cost a little. A method is stopped once it
has taken `--patience` times the CPU time of PyPSA's best so far.
"""

import argparse
import json
import logging
import os
import resource
import subprocess
import sys
import tempfile
import warnings
from importlib.util import find_spec
from math import ceil, inf
from pathlib import Path

METHODS = {
    "simplex": {"solver": "simplex"},
    "interior point": {"solver": "ipm", "run_crossover": "off"},
    "with crossover": {"solver": "ipm", "run_crossover": "on"},
}
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def solve_with_pypsa(case_file: Path, method: str, out: Path) -> None:
    from tiestore.export.network import optimise, save, to_pypsa
    from tiestore.export.periods import with_periods
    from tiestore.formats.case import Case
    from tiestore.results.project import Project

    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    case = Case.load(case_file)
    draft = with_periods(Project(case)) if case.system.horizon else to_pypsa(case)
    draft.network.generators["p_nom_mod"] = draft.network.storage_units["p_nom_mod"] = 0.0
    draft.network.stores["e_nom_mod"] = 0.0
    cost = optimise(draft, threads=1, **METHODS[method])
    save(draft, out / "network.nc")
    summary = {"objective": cost, "left_out": draft.network.meta["left_out"]}
    (out / "summary.json").write_text(json.dumps(summary))


def run(label: str, words: list[object], limit_s: float = inf) -> tuple[float, dict]:
    """CPU seconds and the summary, which is empty if there is no cost."""

    def limit() -> None:
        if limit_s < inf:
            resource.setrlimit(resource.RLIMIT_CPU, (ceil(limit_s), ceil(limit_s)))

    with tempfile.TemporaryDirectory() as out, tempfile.TemporaryFile("w+") as output:
        command = [sys.executable, *map(str, words), "--out", out]
        process = subprocess.Popen(
            command, env=os.environ | ONE_THREAD, stdout=output, stderr=output, preexec_fn=limit
        )
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        seconds, file = usage.ru_utime + usage.ru_stime, Path(out, "summary.json")
        if not file.exists() and seconds < 0.95 * limit_s:
            output.seek(0)
            sys.exit(f"{label} failed:\n{output.read()}")
        summary = json.loads(file.read_text()) if file.exists() else {}
    cost = summary.get("objective")
    result = f"{cost:,.0f}" if cost is not None else "no solution" if summary else "stopped"
    print(
        f"{label:<24}{seconds:7.1f} CPU s {usage.ru_maxrss / 1024:6.0f} MB   {result}", flush=True
    )
    return seconds, summary if cost is not None else {}


def compare(case_file: Path, patience: float, most_times: float = inf) -> None:
    """No method of PyPSA's gets over ``most_times`` our own time."""
    our_s, ours = run("tiestore size", ["-m", "tiestore", "size", case_file, "--cores", 1])
    best_s, theirs = inf, {}
    for method in METHODS:
        words = [__file__, case_file, "--method", method]
        seconds, summary = run(
            f"PyPSA, {method}", words, min(patience * best_s, most_times * our_s)
        )
        if summary and seconds < best_s:
            best_s, theirs = seconds, summary
    if ours and not theirs and most_times < inf:
        print(f"PyPSA's best / Tiestore: over {most_times:g}, unless a method failed above")
        return
    if not (ours and theirs):
        sys.exit("One side found no solution, so there is no ratio.")
    print(f"PyPSA's best / Tiestore: {best_s / our_s:.1f}")
    for key in ("objective", "continuous_bound"):
        print(f"Tiestore's {key} against PyPSA's cost: {ours[key] / theirs['objective'] - 1:+.3%}")
    print("PyPSA leaves out", *theirs["left_out"] or ["nothing"], sep="\n  ")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("case", type=Path, metavar="CASE.yaml")
    parser.add_argument("--patience", type=float, default=1.5)
    parser.add_argument("--method", choices=METHODS, help=argparse.SUPPRESS)
    parser.add_argument("--out", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if not find_spec("pypsa"):
        sys.exit('PyPSA is not installed. Run: pip install ".[bench]"')
    if arguments.method:
        solve_with_pypsa(arguments.case, arguments.method, arguments.out)
    else:
        compare(arguments.case, arguments.patience)


if __name__ == "__main__":
    main()
