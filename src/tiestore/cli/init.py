"""``tiestore init``"""

import argparse
from pathlib import Path

from tiestore.errors import InputError
from tiestore.formats.files import check_writable, write_text
from tiestore.launch import workflow_root

_RUN = "tiestore run plan sizing"
# The paper's plan builds no wind or PV, so it says nothing of a base that does not exist yet.
_EXAMPLES = {
    "export-base": (_RUN, ["export-base"]),
    "export-base-staged": ("tiestore run sizing", ["export-base", "parts/export-base-stages"]),
    "firm-power": ("tiestore run sizing", ["firm-power"]),
}
"""With its command, and the files that are joined to make it."""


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
        command, parts = _EXAMPLES[arguments.example]
        files = [f"examples/{part}.yaml" for part in parts]
        advice = f"It needs no edits. Run in that folder: {command}"
    else:
        files = ["template.yaml"]
        advice = (
            f"Name your files in it, then run in that folder: {_RUN}\n"
            "For a study that runs as it is: tiestore init DIR --example export-base"
        )
    texts = ((workflow_root() / "config" / file).read_text(encoding="utf-8") for file in files)
    write_text(path, "\n".join(texts))
    print(f"Wrote {path}. {advice}")
    return 0
