"""``tiestore adequacy``"""

import argparse
from pathlib import Path

from tiestore.api import assess_adequacy, load_case
from tiestore.progress import interruptible


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "adequacy",
        help="sample outages over a case's history, and report how often load is lost",
        epilog="Exit codes: 0 assessed, whether or not a standard is met; 2 bad input.",
    )
    parser.add_argument("case", type=Path, metavar="CASE.yaml")
    parser.add_argument(
        "--out", type=Path, metavar="DIR", required=True, help="folder for the result"
    )
    parser.add_argument(
        "--plan",
        type=Path,
        metavar="DIR",
        help="a plan or sizing whose sizes to assess; default: the sizes that the case fixes",
    )
    parser.add_argument(
        "--stage", type=int, metavar="YEAR", help="of a sizing with stages; default: the first"
    )
    parser.add_argument(
        "--samples",
        type=int,
        metavar="N",
        help="passes over the whole history; default: as many as --precision needs",
    )
    parser.add_argument(
        "--precision",
        metavar="SHARE",
        help="most standard error, as a share of each index; default: 2%%",
    )
    parser.add_argument(
        "--no-credit", action="store_true", help="skip the equivalent firm capacities"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    parser.add_argument("--cores", type=int, metavar="N", help="default: the case's solver.threads")
    parser.set_defaults(handler=run)


def run(arguments: argparse.Namespace) -> int:
    from tiestore.report.adequacy import describe_assessment

    case = load_case(arguments.case)
    with interruptible():
        assessment = assess_adequacy(
            case,
            arguments.out,
            plan=arguments.plan,
            samples=arguments.samples,
            precision=arguments.precision,
            capacity_credit=not arguments.no_credit,
            seed=arguments.seed,
            stage=arguments.stage,
            cores=case.system.solver.threads if arguments.cores is None else arguments.cores,
        )
    print(describe_assessment(assessment.risk, arguments.out))
    return 0
