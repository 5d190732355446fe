"""``tiestore replay``"""

from __future__ import annotations

import argparse
import re
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from tiestore.errors import InputError
from tiestore.launch import config_file, run_snakemake, workflow_root

if TYPE_CHECKING:
    from tiestore.results.sizes import Sizes
    from tiestore.schema.designs import NewStorage
    from tiestore.schema.system import System

_PART = re.compile(r"(.+?)\s*(MWh|MW)?", re.IGNORECASE)


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "replay",
        help="replay the test days with storage sizes that you name",
        description="It covers only the test days; to run sizes through every hour, name them "
        "under `designs` in the config. Builds the study's forecasts first, if they are missing.",
    )
    parser.add_argument(
        "sizes",
        nargs="+",
        metavar="REGION=MWH[/MW]",
        help="such as sending=3000 or sending=3000/750; other regions get none. Where a region "
        "has several technologies, write sending:battery=3000",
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
    sizes, notes = parse_sizes(arguments.sizes, config)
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

    print(replay_named_sizes(sizes, case, inputs, days, arguments.out))
    for note in notes:
        print(f"{'Note':<14} {note}")
    return 0


def parse_sizes(words: list[str], system: System) -> tuple[Sizes, list[str]]:
    """With a note for each store whose MW were left open."""
    from tiestore.results.designs import find_storage, storage_size
    from tiestore.results.investments import storage_offers
    from tiestore.results.sizes import Sizes

    offers, built, notes = storage_offers(system), {}, []
    for word in words:
        region, _, size = word.rpartition("=")
        given, name = _read_size(word, size if region else ""), ""
        if region not in system.regions and ":" in region:
            region, _, name = region.rpartition(":")
        key = find_storage(system, region, name, word)
        built[key] = storage_size(offers[key], given, word)
        if given.energy_mwh and given.power_mw is None and offers[key].has_free_duration:
            notes.append(
                f"{word} names no MW, so it has the most that duration_h allows. To choose, write "
                f"{word}/MW."
            )
    return Sizes.of(system, built), notes


def _read_size(word: str, size: str) -> NewStorage:
    """MWh, then perhaps MW. With their units, they may come in either order."""
    from tiestore.schema.designs import NewStorage

    parts = [_PART.fullmatch(each) for each in size.split("/")]
    named = {
        (part[2] or usual).lower(): part[1]
        for part, usual in zip(parts, ("MWh", "MW"), strict=False)
        if part
    }
    with suppress(KeyError, ValueError):
        if len(named) == len(parts):
            return NewStorage(energy_mwh=named["mwh"], power_mw=named.get("mw"))
    raise InputError(
        f"'{word}' is not REGION=MWH or REGION=MWH/MW. Write it like sending=3000 or "
        "sending=3000/750."
    )
