"""``tiestore run``"""

import argparse
from pathlib import Path

from tiestore.errors import InputError
from tiestore.launch import config_file, run_snakemake


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "run",
        help="run the workflow",
        usage="tiestore run [--config FILE] [--cores N] [--verbose] [TARGET ...] [SNAKEMAKE FLAGS]",
        epilog="Targets: all (the default), plan, sizing, designs, adequacy, scenarios, "
        "two_area, scalability, reliability, or the path of any result. Other flags go to "
        "Snakemake; put targets before them.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "--config",
        action="append",
        default=[],
        metavar="FILE",
        help="the study: by default ./config.yaml, or else the built-in one. Repeat it with "
        "KEY=VALUE to change a key",
    )
    parser.add_argument("--cores", metavar="N", help="default: all")
    parser.add_argument(
        "--verbose",
        action="count",
        default=0,
        help="show Snakemake's full output; given twice, its debugging output too",
    )
    parser.set_defaults(handler=run, passed_on=[])


def run(arguments: argparse.Namespace) -> int:
    overrides = [each for each in arguments.config if "=" in each and not Path(each).is_file()]
    files = [each for each in arguments.config if each not in overrides]
    if len(files) > 1:
        raise InputError("--config names more than one file. Keep one.")
    config = config_file(files[0] if files else None)
    others = arguments.passed_on + ["--verbose"] * (arguments.verbose > 1)
    return run_snakemake(config, arguments.cores, others, overrides, arguments.verbose > 0)
