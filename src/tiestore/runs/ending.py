"""What a run says last: the answer, and which plans ran out of time."""

import math
import shlex
from collections.abc import Collection
from pathlib import Path

from tiestore.formats.files import read_json
from tiestore.report.terminal import describe_plan, describe_proof
from tiestore.runs.retries import RETRY_KEY, is_cut_short

_MORE_TIME = 4
_FORCING = ("--forceall", "-F", "--force", "-f")
_FORCING_LISTS = ("--forcerun", "-R")


def answer(results: Path, current: Collection[Path]) -> list[str]:
    """``current`` holds the files that this run made or found up to date; others may be stale."""
    summary = results / "plans" / "base" / "summary.json"
    lines = [describe_plan(read_json(summary), summary.parent)] if summary in current else []
    pages = [results / name for name in ("plan.html", "report.html")]
    return lines + [f"Page    {page}" for page in pages if page in current]


def cut_short(current: Collection[Path], command: list[str], time_limit_s: float) -> list[str]:
    """Names the plans that ran out of time, and gives ``command`` changed to retry just those."""
    files = sorted(file for file in current if file.name == "summary.json")
    short = {file: summary for file in files if is_cut_short(summary := read_json(file))}
    if not short:
        return []
    longest_s = max(time_limit_s, *(each.get("time_limit_s", 0) for each in short.values()))
    width = max(len(file.parent.name) for file in short)
    return [
        "Cut short by the time limit:",
        *(f"  {file.parent.name:<{width}}  {describe_proof(each)}" for file, each in short.items()),
        "To retry just these with more time, keeping the better plan of each:",
        f"  {retry_command(command, list(short), math.ceil(_MORE_TIME * longest_s))}",
    ]


def retry_command(command: list[str], summaries: list[Path], seconds: int) -> str:
    """``command`` without what forced other jobs, and with what forces these."""
    command, targets = _split_at(command, "--")
    words: list[str] = []
    in_forced_list = False
    for word in command:
        if word.startswith("-"):
            in_forced_list = word in _FORCING_LISTS
        if not (in_forced_list or word in _FORCING or word.startswith(("--forcerun=", "-R"))):
            words.append(word)
    setting = f"{RETRY_KEY}={seconds}"
    lists = [place for place, word in enumerate(words) if word in ("--config", "-C")]
    if any(word.startswith(f"{RETRY_KEY}=") for word in words):
        words = [setting if word.startswith(f"{RETRY_KEY}=") else word for word in words]
    elif words[0] == "snakemake" and lists:
        # Snakemake keeps only its last --config.
        words.insert(lists[-1] + 1, setting)
    else:
        words += ["--config", setting]
    return shlex.join([*words, "--forcerun", *(file.as_posix() for file in summaries), *targets])


def _split_at(words: list[str], mark: str) -> tuple[list[str], list[str]]:
    place = words.index(mark) if mark in words else len(words)
    return words[:place], words[place:]
