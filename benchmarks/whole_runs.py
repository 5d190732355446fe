"""Wall time and memory of whole studies, each from nothing in a folder of its own.

    python benchmarks/whole_runs.py [CONFIG.yaml ...] [--cores N] [--keep DIR]

With no config: the default study as `make run` builds it, and the examples that run as they are.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

CONFIGS = Path(__file__).parents[1] / "config"
DEFAULT = CONFIGS / "config.yaml"
EXAMPLES = [CONFIGS / "examples" / f"{name}.yaml" for name in ("export-base", "firm-power")]


def measured(config: Path, folder: Path, cores: int) -> tuple[float, float, float]:
    """Wall seconds, CPU seconds, and the peak MB of all jobs together."""
    targets = ["plan", "sizing"] if config == DEFAULT else ["sizing"]
    words = ["run", "--config", str(config), "--cores", str(cores), *targets]
    folder.mkdir(parents=True)
    started, cpu_before, peak_mb = time.monotonic(), _children_cpu_s(), 0.0
    with (folder / "run.log").open("w") as log:
        run = psutil.Popen(
            [sys.executable, "-m", "tiestore", *words],
            cwd=folder,
            stdout=log,
            stderr=subprocess.STDOUT,
        )
        while run.poll() is None:
            with suppress(psutil.NoSuchProcess):
                everyone = [run, *run.children(recursive=True)]
                peak_mb = max(peak_mb, sum(each.memory_info().rss for each in everyone) / 2**20)
            time.sleep(1)
    if run.returncode:
        sys.exit((folder / "run.log").read_text())
    return time.monotonic() - started, _children_cpu_s() - cpu_before, peak_mb


def _children_cpu_s() -> float:
    times = psutil.Process().cpu_times()
    return times.children_user + times.children_system


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("configs", nargs="*", type=Path)
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--keep", type=Path, help="a new folder to leave the studies in")
    arguments = parser.parse_args()
    configs = arguments.configs or [DEFAULT, *EXAMPLES]
    print("| Study | Wall s | CPU s | Peak MB |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        for number, config in enumerate(configs):
            folder = (arguments.keep or Path(scratch)) / f"{number}-{config.stem}"
            figures = measured(config.resolve(), folder, arguments.cores)
            print(f"| {config} |", *(f"{each:,.0f} |" for each in figures), flush=True)


if __name__ == "__main__":
    main()
