"""How the time to size grows with the stages, and three stages against PyPSA's investment periods.

    python benchmarks/sizing_stages.py CASE.yaml

Every five years, load grows by 4% and storage gets 12% cheaper. Ageing is turned off, since PyPSA
has none. Each run is a whole process on one thread.
"""

import argparse
import tempfile
from pathlib import Path

from sizing_pypsa import compare, run

from tiestore.formats.case import Case


def with_stages(case: Case, count: int) -> Case:
    stages = {
        2030 + 5 * number: {
            "regions.*.load_scale": 1 + 0.04 * number,
            "regions.*.storage.*.energy_cost_per_mwh": {"times": 0.88**number},
        }
        for number in range(count)
    }
    return case.with_changes({"horizon": {"end": 2030 + 5 * count, "stages": stages}})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("case", type=Path, metavar="CASE.yaml")
    parser.add_argument("--patience", type=float, default=1.5)
    parser.add_argument("--most-times", type=float, default=15, help="our time, for PyPSA")
    arguments = parser.parse_args()
    given = Case.load(arguments.case)
    system = given.system.with_storage(lambda _, offer: offer.model_copy(update={"ageing": None}))
    with tempfile.TemporaryDirectory() as folder:
        files, seconds = {count: Path(folder, f"{count}.yaml") for count in (1, 3, 5)}, {}
        for count, file in files.items():
            with_stages(Case(system, given.days), count).save(file)
        for count in (1, 5):
            words = ["-m", "tiestore", "size", files[count], "--cores", 1]
            seconds[count] = run(f"{count} stage(s)", words)[0]
        print(f"Five stages / one: {seconds[5] / seconds[1]:.1f}")
        compare(files[3], arguments.patience, arguments.most_times)


if __name__ == "__main__":
    main()
