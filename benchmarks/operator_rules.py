"""What each of the operator's rules of thumb is worth: switch it off, and see the cost change.

    PYTHONPATH=tests python benchmarks/operator_rules.py [RESULTS ...] [--count N] [--only RULE ...]

It replays drawn systems, and the bound's sizes of each study whose results folder is given.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr
from studies import bound_study, middle_level
from unlike_systems import drawn_system, fallible

from tiestore.formats.case import Case
from tiestore.results.sizes import Sizes
from tiestore.simulate.settings import Policy, Settings
from tiestore.sizing.recommend.trials import trials_of

OFF = {
    "reserve_steps": Settings().reserve_steps[:1],
    "standby": 0.0,
    "down_h": 0,
    "beyond_notice_h": 0,
    "kept_on_start": 0.0,
    "paid_on_stop": 0.0,
    "spare_reserve": 0.0,
    "large_unit": np.inf,
    "margin": 0.0,
    "kept_for_reserve": 0.0,
    "price_band": 0.0,
    "behind": 0.0,
}


def systems(
    folders: list[Path], count: int, days: int
) -> Iterator[tuple[str, Case, xr.Dataset, Sizes]]:
    for folder in folders:
        yield _study_name(folder), *bound_study(folder, days)
    for seed in range(count):
        case, forecast = drawn_system(seed)
        yield f"seed {seed}", case, fallible(case, forecast), Sizes.of(case.system)


def _study_name(folder: Path) -> str:
    folder = folder.resolve()
    return folder.parent.name if folder.name == "results" else folder.name


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("results", nargs="*", type=Path)
    parser.add_argument("--count", type=int, default=12, help="of drawn systems")
    parser.add_argument("--days", type=int, default=56, help="of each study, at most")
    parser.add_argument("--only", nargs="+", choices=OFF, default=list(OFF))
    arguments = parser.parse_args()
    variants = [replace(Settings(), **{rule: OFF[rule]}) for rule in arguments.only]
    names, changes, misses = [], [], []
    for name, case, inputs, sizes in systems(arguments.results, arguments.count, arguments.days):
        level = middle_level(inputs)
        with trials_of(case, inputs) as trials:
            usual, *others = trials.run(
                [(sizes, Policy(level, settings=each)) for each in (Settings(), *variants)]
            )
        names.append(name)
        changes.append([(each.cost - usual.cost) / abs(usual.cost) for each in others])
        misses.append([bool(each.miss) - bool(usual.miss) for each in others])
        print(f"{name:16}", *(f"{each:+7.2%}" for each in changes[-1]), flush=True)
    print("| Without | Mean change | Most that it saves | Most that it costs | More that miss |")
    print("|---|--:|--:|--:|--:|")
    by_rule = zip(arguments.only, np.transpose(changes), np.sum(misses, 0), strict=True)
    for rule, own, missed in by_rule:
        ends = (f"{abs(own[at]):.1%} ({names[at]})" for at in (own.argmax(), own.argmin()))
        print("|", " | ".join([f"`{rule}`", f"{own.mean():+.2%}", *ends, str(missed)]), "|")


if __name__ == "__main__":
    main()
