"""``tiestore size``"""

import argparse
from pathlib import Path

from tiestore.cli.solve import EXIT_CODES, add_outputs, load_and_write_model
from tiestore.errors import InputError
from tiestore.progress import interruptible


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "size",
        help="size storage and candidates on every hour of a case's history",
        epilog="Exit codes: 0 verified sizes, 2 bad input, 3 infeasible, 4 no solution.",
    )
    parser.add_argument("case", type=Path, metavar="CASE.yaml")
    add_outputs(parser)
    parser.add_argument("--cores", type=int, metavar="N", help="default: the case's solver.threads")
    # xarray and pandas import these wherever they are installed.
    parser.set_defaults(handler=run, unused_libraries=("dask", "numexpr", "bottleneck"))


def run(arguments: argparse.Namespace) -> int:
    from tiestore.formats.files import check_writable
    from tiestore.report.terminal import describe_plan
    from tiestore.sizing.bound import size_history

    if arguments.cores is not None and arguments.cores < 1:
        raise InputError(f"--cores {arguments.cores}: give 1 or more.")
    case = load_and_write_model(arguments)
    if not arguments.out:
        return 0
    check_writable(arguments.out)
    if arguments.cores:
        case = case.with_threads(arguments.cores)
    with interruptible():
        plan = size_history(case, arguments.out)
    print(describe_plan(plan.optimised, arguments.out))
    return EXIT_CODES[plan.status]
