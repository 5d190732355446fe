"""Snakemake's command line, with brief progress in place of its log when jobs are to run."""

import io
import os
import sys
from argparse import Namespace
from contextlib import redirect_stderr

from snakemake import cli
from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

from tiestore.runs import logger_plugin

# Flags that do something other than run jobs, or that choose Snakemake's own output.
_KEEP_OUTPUT = (
    *("dryrun", "touch", "report", "lint", "summary", "detailed_summary", "archive", "unlock"),
    *("dag", "rulegraph", "filegraph", "d3dag", "containerize", "export_cwl", "print_compilation"),
    *("generate_unit_tests", "edit_notebook", "draft_notebook", "immediate_submit", "debug"),
    *("verbose", "debug_dag", "printshellcmds", "show_failed_logs", "logger"),
)
_KEEP_OUTPUT_PREFIXES = ("list_", "delete_", "cleanup_metadata", "cleanup_shadow", "conda_create")


def keeps_output(flags: Namespace) -> bool:
    given = [name for name, value in vars(flags).items() if value]
    return (
        flags.quiet is not None
        or flags.executor in ("dryrun", "touch")
        or any(name in _KEEP_OUTPUT or name.startswith(_KEEP_OUTPUT_PREFIXES) for name in given)
    )


def main(words: list[str]) -> None:
    try:
        with redirect_stderr(io.StringIO()):
            brief = not keeps_output(cli.parse_args(words)[1])
    except (Exception, SystemExit):
        # Snakemake says below what is wrong with the flags.
        brief = False
    if not brief:
        cli.main(words)
        return
    # Registered by hand, because Snakemake finds no plugin in an editable install.
    LoggerPluginRegistry().register_plugin("snakemake_logger_plugin_tiestore", logger_plugin)
    os.environ["TIESTORE_QUIET_JOBS"] = "1"
    with redirect_stderr(io.StringIO()):
        parser, flags = cli.parse_args(["--logger", "tiestore", "--nocolor", *words])
    try:
        sys.exit(0 if cli.args_to_api(flags, parser) else 1)
    except Exception as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main(sys.argv[1:])
