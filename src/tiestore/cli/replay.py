"""``tiestore replay``"""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from tiestore.errors import InputError, suggest
from tiestore.launch import config_file, run_snakemake, workflow_root

if TYPE_CHECKING:
    from tiestore.schema.system import System


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "replay",
        help="replay the test days with storage sizes that you name",
        description="Builds the study's forecasts first, if they are missing.",
    )
    parser.add_argument(
        "sizes",
        nargs="+",
        metavar="REGION=MWH",
        help="such as sending=3000; other regions get none. Where a region has several "
        "technologies, write sending:battery=3000",
    )
    parser.add_argument("--config", metavar="FILE", help="as for `tiestore run`")
    parser.add_argument("--cores", type=int, metavar="N", help="for those; default: all")
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="write scores.json and hours.csv here"
    )
    parser.set_defaults(handler=run)


def run(arguments: argparse.Namespace) -> int:
    from tiestore.formats.files import check_writable
    from tiestore.schema.config import load_config

    file = config_file(arguments.config)
    config, _ = load_config([file] if file else [], workflow_root() / "config" / "config.yaml")
    modules = read_sizes(arguments.sizes, config)
    if arguments.cores is not None and arguments.cores < 1:
        raise InputError(f"--cores {arguments.cores}: give 1 or more.")
    if arguments.out:
        check_writable(arguments.out)
    results = Path("results", config.name)
    case, inputs, days = (
        results / name
        for name in ("cases/history.yaml", "work/operator_inputs.nc", "work/replay_inputs.nc")
    )
    targets = [path.as_posix() for path in (case, inputs, days)]
    cores = arguments.cores and str(arguments.cores)
    if failed := run_snakemake(file, cores, [*targets, "--quiet", "rules", "host", "progress"]):
        return failed

    from tiestore.studies.named_sizes import replay_named_sizes

    print(replay_named_sizes(modules, case, inputs, days, arguments.out))
    return 0


def read_sizes(words: list[str], system: System) -> dict[tuple[str, str], int]:
    modules = {}
    for word in words:
        region, _, size = word.rpartition("=")
        try:
            size_mwh = float(size)
        except ValueError:
            region = ""
        if not region:
            raise InputError(f"'{word}' is not REGION=MWH. Write it like sending=3000.")
        name = ""
        if region not in system.regions and ":" in region:
            region, _, name = region.rpartition(":")
        if region not in system.regions:
            raise InputError(f"there is no region '{region}'. {suggest(region, system.regions)}")
        offers = {offer.name: offer for offer in system.regions[region].technologies}
        if not offers:
            raise InputError(f"regions.{region}.storage is missing. Describe its battery there.")
        if not name and len(offers) > 1:
            raise InputError(
                f"{word}: the region has several technologies. Name one, like "
                f"{region}:{next(iter(offers))}={size}."
            )
        if name and name not in offers:
            raise InputError(f"{word}: there is no technology '{name}'. {suggest(name, offers)}")
        offer = offers[name or next(iter(offers))]
        count = round(size_mwh / offer.module_mwh, 9)
        if not (count >= 0 and count.is_integer()):
            raise InputError(
                f"{word}: storage comes in modules of {offer.module_mwh:g} MWh. Give a multiple."
            )
        modules[region, offer.name] = int(count)
    return modules
