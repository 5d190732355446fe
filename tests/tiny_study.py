"""Write the tiny study, with made-up history, into a folder: python tests/tiny_study.py DIR"""

import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

TESTS = Path(__file__).parent


def write_tiny_study(folder):
    folder.mkdir(parents=True, exist_ok=True)
    time = pd.date_range("2023-01-01", "2023-03-31 23:00", freq="h")
    random = np.random.default_rng(0)

    def drift(size):
        return lfilter([1], [1, -0.9], random.normal(0, size, len(time)))

    daily = np.sin(2 * np.pi * (time.hour - 11) / 24)
    speed = 7 + drift(0.8)
    columns = {
        "time": time,
        "north_load": 100 + 15 * daily + drift(1),
        "city_load": 200 + 40 * daily + drift(2),
        "wind": (10 * speed + drift(3)).clip(0, 150),
        "speed": speed,
    }
    pd.DataFrame(columns).to_csv(folder / "history.csv", index=False, float_format="%.2f")
    shutil.copy(TESTS / "workflow" / "tiny.yaml", folder / "config.yaml")
    shutil.copy(TESTS / "three_bus.m", folder)


if __name__ == "__main__":
    write_tiny_study(Path(sys.argv[1]))
