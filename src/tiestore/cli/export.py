"""``tiestore export``"""

import argparse
import logging
import warnings
from pathlib import Path

from tiestore.errors import InputError
from tiestore.launch import config_file, workflow_root

_FILE = "network.nc"


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "export",
        help="write a system for another tool",
        description="With no CASE, it takes the study's recommendation, or else its base plan. "
        "A plan or sizing under results/ may also be named alone.",
    )
    parser.add_argument("--pypsa", action="store_true", required=True, help="as a PyPSA network")
    parser.add_argument("case", type=Path, nargs="?", metavar="CASE.yaml")
    parser.add_argument(
        "plan",
        type=Path,
        nargs="?",
        metavar="DIR",
        help="a plan or sizing; without one, whatever is on offer stays extendable",
    )
    parser.add_argument("--config", metavar="FILE", help="as for `tiestore run`")
    parser.add_argument(
        "--out", type=Path, metavar="FILE.nc", help=f"or a folder; default: {_FILE} in DIR, or here"
    )
    parser.set_defaults(handler=run)


def run(arguments: argparse.Namespace) -> int:
    from tiestore.export.network import save, to_pypsa
    from tiestore.export.periods import with_periods
    from tiestore.formats.case import Case
    from tiestore.formats.files import check_writable
    from tiestore.results.answer import load_answer, sizing_proof
    from tiestore.results.project import Project

    case_file, folder = _sources(arguments)
    out = arguments.out or folder or Path()
    out = out if out.suffix == ".nc" else out / _FILE
    check_writable(out.parent)
    case, sizes, staging = Case.load(case_file), None, None
    if folder:
        answer = load_answer(file := folder / "summary.json")
        if not answer.solved:
            status = sizing_proof(answer).status
            raise InputError(f"{file}: its status is {status}, so it has no sizes. Name another.")
        sizes = answer.sizes.for_system(case.system, str(file))
        staging = answer.staging if answer.staging.stages else None
    project = Project.of_result(case, staging, str(file)) if staging else None
    if case.system.horizon and case.is_history and not folder:
        project = Project(case)
    logging.getLogger("pypsa").setLevel(logging.ERROR)
    # They are about PyPSA's own future, and its libraries'.
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        draft = (
            with_periods(project, staging.schedule if staging else None)
            if project
            else to_pypsa(case, sizes)
        )
        save(draft, out)
    keyword = "linearized_unit_commitment" if case.is_history else "multi_investment_periods"
    keyword = "multi_investment_periods=True, " * bool(project) + keyword
    print(f"System  {case_file}, " + (f"sized as in {folder}" if folder else "not yet sized"))
    print("Left out", *draft.network.meta["left_out"] or ["nothing"], sep="\n  ")
    print(
        f"Cost    add {draft.fixed_cost:,.0f} {case.system.economics.currency} a year, which no "
        "decision changes, to PyPSA's objective"
    )
    call = f"pypsa.Network({out.as_posix()!r}).optimize({keyword}=True"
    if restored := draft.network.meta["left_to_add_rules"]:
        print("Solve   from tiestore.export.rules import add_rules")
        print(f"        {call}, extra_functionality=add_rules)")
        print("Without add_rules the cost may be too low, as the file lacks", *restored, sep="\n  ")
    else:
        print(f"Solve   {call})")
    print(f"File    {out}")
    return 0


def _sources(arguments: argparse.Namespace) -> tuple[Path, Path | None]:
    """The case's file, and the folder that holds the sizes."""
    first, second = arguments.case, arguments.plan
    if first and arguments.config:
        raise InputError(f"--config chooses a study's results, and {first} is named too. Keep one.")
    if first and first.suffix == ".nc":
        raise InputError(f"{first} is no case. To write there, give: --out {first}")
    if first and (second or not first.is_dir()):
        return first, second
    folder = first or _latest_answer(arguments.config)
    place = folder.resolve()
    if place.parent.name == "plans":
        case_file = place.parents[1] / "cases" / f"{place.name}.yaml"
    else:
        case_file = (place.parent if place.name == "bound" else place).parent / "cases/history.yaml"
    if not case_file.is_file():
        raise InputError(f"{folder}: its case is not known. Give: --pypsa CASE.yaml {folder}")
    return case_file.relative_to(Path.cwd()) if case_file.is_relative_to(
        Path.cwd()
    ) else case_file, folder


def _latest_answer(given: str | None) -> Path:
    from tiestore.schema.config import load_config

    file = config_file(given)
    config, _ = load_config([file] if file else [], workflow_root() / "config" / "config.yaml")
    results = Path("results", config.name)
    for folder in (results / "sizing", results / "plans" / "base"):
        if (folder / "summary.json").is_file():
            return folder
    raise InputError(
        f"{results} has no sizing and no plan. Run `tiestore run sizing`, or name a case."
    )
