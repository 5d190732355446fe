"""``tiestore verify``"""

import argparse
from pathlib import Path

from tiestore.api import load_case, load_plan, verify_plan
from tiestore.errors import VerificationError


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "verify",
        help="recheck a plan against its case",
        epilog="Exit codes: 0 every rule holds, 1 a rule is broken, 2 bad input.",
    )
    parser.add_argument("case", type=Path, metavar="CASE.yaml")
    parser.add_argument("plan", type=Path, metavar="DIR")
    parser.set_defaults(handler=run)


def run(arguments: argparse.Namespace) -> int:
    from tiestore.report.terminal import describe_proof
    from tiestore.results.proof import Proof

    case, plan = load_case(arguments.case), load_plan(arguments.plan)
    verdict = verify_plan(case, plan)
    if not verdict.ok:
        raise VerificationError(f"{arguments.plan} fails the check:\n{verdict.describe()}")
    currency = case.system.economics.currency
    print(f"Every rule holds. True cost: {verdict.true_cost:,.0f} {currency} a year.")
    if (value := plan.answer.staging.present_value) is not None:
        print(f"That is the stages' weighted mean. Present value: {value:,.0f} {currency}.")
    print(f"The solver's own claim: {describe_proof(Proof.read(plan.summary))}.")
    return 0
