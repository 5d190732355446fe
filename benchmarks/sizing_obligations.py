"""What obligations add to the time of a sizing, and that time against PyPSA's.

    python benchmarks/sizing_obligations.py CASE.yaml

Ageing is turned off, since PyPSA has none. Each run is a whole process on one thread.
"""

import argparse
import tempfile
from pathlib import Path

from sizing_pypsa import compare, run

from tiestore.formats.case import Case


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("case", type=Path, metavar="CASE.yaml")
    parser.add_argument("--patience", type=float, default=1.5)
    arguments = parser.parse_args()
    given = Case.load(arguments.case)
    system = given.system.with_storage(lambda _, offer: offer.model_copy(update={"ageing": None}))
    promised = Case(system, given.days)
    free = promised.with_changes({"regions.*.sales.*.obligations": []})
    with tempfile.TemporaryDirectory() as folder:
        seconds = []
        for label, case in (("without", free), ("with", promised)):
            case.save(file := Path(folder, f"{label}.yaml"))
            words = ["-m", "tiestore", "size", file, "--cores", 1]
            seconds.append(run(f"{label} obligations", words)[0])
        print(f"With / without: {seconds[1] / seconds[0]:.2f}")
        compare(file, arguments.patience)


if __name__ == "__main__":
    main()
