"""``tiestore solve``"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from tiestore.errors import InputError
from tiestore.progress import interruptible

if TYPE_CHECKING:
    from tiestore.formats.case import Case

EXIT_CODES = {"optimal": 0, "feasible": 0, "infeasible": 3, "no_solution": 4}


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "solve",
        help="size the storage for a case",
        epilog="Exit codes: 0 a verified plan, 2 bad input, 3 infeasible, 4 no solution in time.",
    )
    parser.add_argument("case", type=Path, metavar="CASE.yaml")
    add_outputs(parser)
    parser.set_defaults(handler=run)


def add_outputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, metavar="DIR", help="folder for the result")
    parser.add_argument(
        "--write-model",
        type=Path,
        metavar="FILE",
        help="write the MILP as .lp or .mps; without --out, nothing is solved",
    )


def load_and_write_model(arguments: argparse.Namespace) -> "Case":
    from tiestore.formats.case import Case

    if not arguments.out and not arguments.write_model:
        raise InputError("Say where the result goes: add --out DIR or --write-model FILE.")
    case = Case.load(arguments.case)
    if arguments.write_model:
        from tiestore.model.model_file import write_model

        write_model(case, arguments.write_model)
        print(f"Model   {arguments.write_model}")
    return case


def run(arguments: argparse.Namespace) -> int:
    from tiestore.formats.files import check_writable
    from tiestore.report.terminal import describe_plan

    case = load_and_write_model(arguments)
    if not arguments.out:
        return 0
    from tiestore.typical_days.planning import plan_case

    check_writable(arguments.out)
    with interruptible():
        plan = plan_case(case, arguments.out)
    print(describe_plan(plan.optimised, arguments.out))
    return EXIT_CODES[plan.status]
