"""``tiestore init``"""

import argparse
from pathlib import Path

from tiestore.errors import InputError
from tiestore.formats.files import check_writable, write_text
from tiestore.launch import workflow_root


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser("init", help="write a short config to edit")
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.set_defaults(handler=run)


def run(arguments: argparse.Namespace) -> int:
    path = arguments.folder / "config.yaml"
    if path.exists():
        raise InputError(f"{path} exists already. Edit it, or choose another folder.")
    check_writable(arguments.folder)
    write_text(path, (workflow_root() / "config" / "template.yaml").read_text(encoding="utf-8"))
    print(f"Wrote {path}. Name your files in it, then run in that folder: tiestore run plan")
    return 0
