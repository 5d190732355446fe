"""How the time to size grows with the regions, on a mesh with ageing storage in each.

PYTHONPATH=tests python benchmarks/sizing_regions.py [--regions N ...] [--days N]
"""

import argparse

from histories import meshed_history

from tiestore.sizing.bound import size_history


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--regions", nargs="+", type=int, default=[2, 6, 20])
    parser.add_argument("--days", type=int, default=30)
    arguments, first = parser.parse_args(), None
    print("| Regions | CPU s | MB | Status | Over the square's growth |\n|--:|--:|--:|---|--:|")
    for regions in arguments.regions:
        answer = size_history(meshed_history(0, regions, arguments.days)).optimised
        seconds, mb = answer.usage.cpu_seconds, answer.usage.peak_memory_mb
        first = first or seconds / regions**2
        cells = (regions, f"{seconds:.0f}", f"{mb:.0f}", answer.proof.status)
        print("|", *(f"{each} |" for each in cells), f"{seconds / regions**2 / first:.2f} |")


if __name__ == "__main__":
    main()
