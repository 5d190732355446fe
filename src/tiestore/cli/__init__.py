"""The ``tiestore`` command. Each module here adds one subcommand."""

import argparse
import atexit
import gc
import io
import logging
import os
import sys
from importlib import import_module
from pkgutil import iter_modules

from tiestore import __version__
from tiestore.errors import TiestoreError


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="tiestore", description="Size battery storage at each end of an HVDC link."
    )
    parser.add_argument("--version", action="version", version=f"tiestore {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in iter_modules(__path__):
        import_module(f"{__name__}.{module.name}").register(commands)
    arguments, others = parser.parse_known_args(argv)
    if "passed_on" in arguments:
        arguments.passed_on = others
    elif others:
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    if argv is None:
        _spare_start_up(getattr(arguments, "unused_libraries", ()))
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A terminal that cannot show a letter of some name must not end the command.
        sys.stdout.reconfigure(errors="backslashreplace")
    logging.basicConfig(format="%(message)s")
    logging.getLogger("tiestore").setLevel(logging.INFO)
    try:
        return int(arguments.handler(arguments))
    except TiestoreError as error:
        print(f"error: {error}", file=sys.stderr)
        return error.exit_code
    except BrokenPipeError:
        # A reader such as `head` has left. Without this, Python fails again as it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130


def _spare_start_up(unused_libraries: tuple[str, ...]) -> None:
    """In a process of our own. Importing and exiting would take longer than a small case does."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    for name in unused_libraries:
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]
