"""``tiestore init``"""

import argparse
from pathlib import Path

from tiestore.errors import InputError
from tiestore.formats.files import check_writable, write_text
from tiestore.launch import workflow_root

_RUN = "tiestore run plan sizing"
# The paper's plan builds no wind or PV, so it says nothing of a base that does not exist yet.
_EXAMPLES = {"export-base": _RUN, "firm-power": "tiestore run sizing"}


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser("init", help="write a short config to edit")
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument(
        "--example",
        choices=_EXAMPLES,
        help="start from a whole study that runs as it is, on packaged data",
    )
    parser.set_defaults(handler=run)


def run(arguments: argparse.Namespace) -> int:
    path = arguments.folder / "config.yaml"
    if path.exists():
        raise InputError(f"{path} exists already. Edit it, or choose another folder.")
    check_writable(arguments.folder)
    if arguments.example:
        start = f"examples/{arguments.example}.yaml"
        advice = f"It needs no edits. Run in that folder: {_EXAMPLES[arguments.example]}"
    else:
        start = "template.yaml"
        advice = (
            f"Name your files in it, then run in that folder: {_RUN}\n"
            "For a study that runs as it is: tiestore init DIR --example export-base"
        )
    write_text(path, (workflow_root() / "config" / start).read_text(encoding="utf-8"))
    print(f"Wrote {path}. {advice}")
    return 0
