"""Time and memory of building a history, as its length grows to thirty years.

Run `python benchmarks/history_scaling.py`. It fails if either grows much faster than the input.
"""

import logging
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from tiestore.history.build import build_history
from tiestore.schema.history import History

YEARS = (3, 10, 30)
ZONE = "Europe/Berlin"
WORST_RATIO = 1.5
"""Most that the cost of a year may grow by, from the second-longest history to the longest."""


def write_export(path: Path, years: int) -> None:
    """Hourly rows in local time, day first, with decimal commas: none of it is the easy way."""
    times = pd.date_range("1990", str(1990 + years), freq="h", tz=ZONE, inclusive="left")
    names = ["load", "wind", "pv", "speed", "sun", "temperature"]
    values = np.random.default_rng(0).uniform(0, 2000, (len(times), len(names))).round(2)
    table = pd.DataFrame(values, times.tz_localize(None).rename("time"), names)
    table.to_csv(path, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M")


def write_day_rows(path: Path, years: int) -> None:
    """A row for each day and a column for each quarter of an hour."""
    days = pd.date_range("1990", str(1990 + years), inclusive="left", name="date")
    quarters = [f"{minute // 60}:{minute % 60:02}" for minute in range(15, 1441, 15)]
    values = np.random.default_rng(0).uniform(0, 2000, (len(days), 96)).round(2)
    pd.DataFrame(values, days, quarters).to_csv(path)


def peak_memory_mb() -> float:
    per_mb = 1e6 if sys.platform == "darwin" else 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / per_mb


def measure(path: Path, is_one_series: bool) -> tuple[float, float]:
    """Processor seconds, and the peak memory beyond what the imports took."""
    logging.disable(logging.WARNING)

    def column(name: str) -> dict[str, object]:
        return {"file": path.name, "column": name}

    region = {
        "load": column("load") | {"peak_mw": 2000},
        "wind": column("wind") | {"capacity_mw": 1500, "installed_mw": "estimate"},
        "pv": column("pv") | {"capacity_mw": 1000},
        "covariates": {name: column(name) for name in ("speed", "sun", "temperature")},
    }
    if is_one_series:
        region = {"load": {"file": path.name}}
    settings = History.model_validate({"timezone": ZONE, "regions": {"base": region}})
    before_mb, started = peak_memory_mb(), time.process_time()
    build_history(settings, path.parent)
    return time.process_time() - started, peak_memory_mb() - before_mb


def worst_ratio(write: Callable[[Path, int], None]) -> float:
    print(f"\n{write.__doc__}")
    print(f"{'years':>5} {'file MB':>8} {'seconds':>8} {'memory MB':>10}")
    per_year = []
    # Each task gets a fresh process, because a process's peak memory never falls.
    pool = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    with pool, TemporaryDirectory() as folder:
        for years in YEARS:
            path = Path(folder, f"{years}.csv")
            pool.submit(write, path, years).result()
            seconds, memory_mb = pool.submit(measure, path, write is write_day_rows).result()
            print(
                f"{years:>5} {path.stat().st_size / 1e6:>8.1f} {seconds:>8.2f} {memory_mb:>10.0f}"
            )
            per_year.append(np.array([seconds, memory_mb]) / years)
    ratios = per_year[-1] / per_year[-2]
    print(
        f"Cost of a year at {YEARS[-1]} years over that at {YEARS[-2]} (1 is linear): "
        f"time {ratios[0]:.2f}, memory {ratios[1]:.2f}"
    )
    return float(ratios.max())


def main() -> int:
    return int(max(map(worst_ratio, (write_export, write_day_rows))) > WORST_RATIO)


if __name__ == "__main__":
    sys.exit(main())
