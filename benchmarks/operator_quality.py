"""How near the operator comes to an integer schedule with foresight, on drawn systems.

    PYTHONPATH=tests python benchmarks/operator_quality.py [--first SEED] [--count N] [--days N]

Each system is replayed with exact forecasts, with fallible ones, and with those and a free store or
link. The operator's settings were chosen on seeds under 1,000.
"""

import argparse

import numpy as np
from unlike_systems import drawn_system, fallible, replayed, with_foresight, with_free_asset

COLUMNS = (
    "Exact forecasts, over foresight",
    "Fallible forecasts, over foresight",
    "With a free asset, over without",
)
BEATS_AN_UNFINISHED_MILP = 0.1


def measured(seed: int, days: int) -> tuple[list[float], bool]:
    """The columns, and whether a replay that met every rule lay under the bound.

    A column is NaN where a side has no schedule that meets every rule, or the MILP has a poor one.
    """
    case, forecast = drawn_system(seed, days)
    inputs, (cost, bound) = fallible(case, forecast), with_foresight(case)
    exact, told = replayed(case), replayed(case, inputs)
    richer = replayed(with_free_asset(case, seed), inputs)
    pairs = (exact, cost), (told, cost), (richer, told.replayed_cost)
    is_under = any(
        not each.held_to(bound).miss and each.replayed_cost < bound - 1e-6 * abs(bound)
        for each in (exact, told)
    )
    shares = [
        np.nan if trial.miss or base == np.inf else (trial.replayed_cost - base) / abs(base)
        for trial, base in pairs
    ]
    if shares[0] < -BEATS_AN_UNFINISHED_MILP:
        shares[:2] = np.nan, np.nan
    return shares, is_under


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--first", type=int, default=1000)
    parser.add_argument("--count", type=int, default=60)
    parser.add_argument("--days", type=int, default=14)
    arguments = parser.parse_args()
    rows, under = [], 0
    for seed in range(arguments.first, arguments.first + arguments.count):
        shares, is_under = measured(seed, arguments.days)
        rows, under = [*rows, shares], under + is_under
        print(seed, *(f"{share:+8.2%}" for share in shares), "UNDER" * is_under, flush=True)
    print("| Replay | Median | Ninth decile | Worst | Not compared |\n|---|--:|--:|--:|--:|")
    for label, shares in zip(COLUMNS, np.transpose(rows), strict=True):
        cells = (f"{each:+.1%}" for each in np.nanquantile(shares, [0.5, 0.9, 1]))
        print("|", " | ".join([label, *cells, str(np.isnan(shares).sum())]), "|")
    print(f"Under the bound: {under} of {len(rows)}")


if __name__ == "__main__":
    main()
