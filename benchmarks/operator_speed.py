"""CPU seconds to replay a year, and how they grow with the number of units and of kinds.

Run: python benchmarks/operator_speed.py [RESULTS] [--days N]

RESULTS is a study's folder with cases/history.yaml, work/operator_inputs.nc and
sizing/bound/summary.json. Each variant has the same MW of thermal units.
"""

import argparse
import time
from pathlib import Path

from studies import bound_study, middle_level
from threadpoolctl import threadpool_limits

from tiestore.formats.case import Case
from tiestore.schema.system import System
from tiestore.schema.thermal import Thermal
from tiestore.simulate.replay import Replay
from tiestore.simulate.settings import Policy
from tiestore.sizing.recommend.history_case import dates_of


def split(system: System, parts: int, as_kinds: bool) -> System:
    """Each unit cut into ``parts``, of one kind or of as many kinds. None runs deep."""

    def smaller(kind: Thermal) -> list[Thermal]:
        fuel = {"a": kind.fuel.a * parts, "c": kind.fuel.c / parts}
        keys = ("max_mw", "min_mw", "ramp_mw_per_h", "start_cost")
        changes = {key: getattr(kind, key) / parts for key in keys}
        changes |= {
            "start_ramp_mw": kind.start_mw / parts,
            "fuel": kind.fuel.model_copy(update=fuel),
        }
        part = kind.model_copy(
            update=changes | {"deep_min_mw": None, "oil_min_mw": None, "ramps": {}}
        )
        if as_kinds:
            return [part.model_copy(update={"name": f"{kind.name} {n}"}) for n in range(parts)]
        return [part.model_copy(update={"count": kind.count * parts})]

    regions = {
        name: region.model_copy(
            update={"thermal": [each for kind in region.thermal for each in smaller(kind)]}
        )
        for name, region in system.regions.items()
    }
    return system.model_copy(update={"regions": regions})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", nargs="?", type=Path, default=Path("results"))
    parser.add_argument("--days", type=int, default=400, help="at most; in evenly spread weeks")
    parser.add_argument("--as-given", action="store_true", help="leave out the variants")
    arguments = parser.parse_args()
    case, inputs, sizes = bound_study(arguments.results, arguments.days)
    policy = Policy(middle_level(inputs))

    print("| System | Units | Kinds | CPU s a year | Ratio |\n|---|--:|--:|--:|--:|")
    first = None
    systems = {"as given": case.system}
    if not arguments.as_given:
        systems["units cut in ten"] = split(case.system, 10, as_kinds=False)
        systems["kinds cut in three"] = split(case.system, 3, as_kinds=True)
    for label, system in systems.items():
        started = time.process_time()
        with threadpool_limits(1):
            Replay.run(Case(system, case.days), inputs, sizes, policy)
        seconds = (time.process_time() - started) * 365 / len(dates_of(case))
        first = first or seconds
        kinds = [kind for region in system.regions.values() for kind in region.thermal]
        units = sum(kind.count for kind in kinds)
        print(f"| {label} | {units} | {len(kinds)} | {seconds:.1f} | {seconds / first:.2f} |")


if __name__ == "__main__":
    main()
