"""What a run says last: the answer, and which plans ran out of time."""

import math
import shlex
from collections.abc import Collection, Sequence
from pathlib import Path
from textwrap import fill

from tiestore.formats.files import read_csv
from tiestore.report.adequacy import describe_adequacy, ending_lines
from tiestore.report.beyond_typical_days import describe_beyond
from tiestore.report.designs import design_lines
from tiestore.report.numbers import amount
from tiestore.report.recommendation import PAPERS_METHOD, describe_recommendation
from tiestore.report.scenario_lines import describe_scenarios
from tiestore.report.terminal import describe_plan, describe_proof
from tiestore.report.worth import financed_rows
from tiestore.results.answer import Optimised, Replayed, load_answer
from tiestore.results.assessment import Risk
from tiestore.runs.retries import RETRY_KEY

_MORE_TIME = 4
_PAGES = ("plan", "sizing", "adequacy", "scenarios", "report")
_FORCING = ("--forceall", "-F", "--force", "-f")
_FORCING_LISTS = ("--forcerun", "-R")


def answer(
    results: Path, current: Collection[Path], left_out: Sequence[str], is_sizing: bool
) -> list[str]:
    """``current`` holds the files that this run made or found up to date; others may be stale.

    ``left_out`` are the config's keys that the paper's method does not use. ``is_sizing`` says
    that the run was to give a recommendation, for which the paper's plan must not be mistaken.
    """
    planned, recommended, paper = (
        results / folder / "summary.json" for folder in ("plans/base", "sizing", "sizing/paper")
    )
    beside = Replayed.load(paper) if paper in current else None
    lines = []
    # Once it stands beside the recommendation, the paper's plan is no answer of its own.
    plan = Optimised.load(planned) if planned in current else None
    if plan and plan.solved and is_sizing:
        lines += [_brief(plan, planned.parent)] * (not (beside and beside.solved))
    elif plan:
        lines += ["The paper's plan, on typical days:"] * is_sizing
        lines.append(describe_plan(plan, planned.parent))
        if (beyond := results / "tables" / "beyond_typical_days.csv") in current:
            words = describe_beyond(read_csv(beyond))
            lines.append(fill(words, 100, initial_indent="Note    ", subsequent_indent=" " * 8))
        if left_out and not is_sizing:
            lines.append(
                f"Note    The paper's method leaves out {', '.join(left_out)}; the targets "
                "`sizing` and `adequacy` use them."
            )
    designed = results / "tables" / "designs.csv"
    last = []
    if recommended in current or beside or designed in current:
        found = load_answer(recommended)
        designs = design_lines(read_csv(designed), found.currency) if designed in current else []
        worth = results / "tables" / "business_case.csv"
        financed = financed_rows(read_csv(worth), found.currency) if worth in current else {}
        text = describe_recommendation(found, beside, recommended.parent, designs, financed)
        if found.solved:
            lines += [""] * bool(lines) + [text]
        else:
            last = [text]
    assessed = [
        results / "adequacy" / name / "adequacy.json" for name in ("recommendation", "plan")
    ]
    if all(file in current for file in assessed):
        lines += ending_lines(results)
    elif assessed[0] in current and (risk := Risk.load(assessed[0])).is_assessed:
        lines.append(f"Outages {describe_adequacy(risk)} a year (± one standard error)")
        lines.append("        These are the days, the hours and the energy of lost load to expect.")
    if (compared := results / "tables" / "scenarios.csv") in current:
        lines += ["", *describe_scenarios(compared, load_answer(recommended).currency)]
    pages = [results / f"{name}.html" for name in _PAGES]
    lines += [f"Page    {page}" for page in pages if page in current]
    return lines + [""] * bool(lines and last) + last


def _brief(plan: Optimised, folder: Path) -> str:
    return f"{PAPERS_METHOD} builds {amount(plan.sizes.storage_mwh)} MWh: {folder}"


def unfinished_sizing(results: Path, current: Collection[Path], logs: Sequence[Path]) -> list[str]:
    """``logs`` are those of the failed jobs that the recommendation needs."""
    if results / "sizing" / "summary.json" in current:
        return []
    cause = "a job that it needs failed" if logs else "the run ended before it was made"
    lines = [f"There is no recommendation: {cause}."]
    for log in logs:
        text = log.read_text(encoding="utf-8", errors="replace") if log.is_file() else ""
        errors = [line for line in text.splitlines() if line.startswith("error: ")]
        lines += [*errors[:1], f"Log     {log}"]
    bound = results / "sizing" / "bound" / "summary.json"
    if bound in current and load_answer(bound).solved:
        lines.append(f"Kept    the cheapest sizes with foresight, in {bound.parent}")
    return lines


def cut_short(current: Collection[Path], command: list[str], time_limit_s: float) -> list[str]:
    """Names the plans that ran out of time, and gives ``command`` changed to retry just those."""
    # A recommendation only repeats its bound's status.
    files = sorted(
        file
        for file in current
        if file.name == "summary.json"
        and file.with_name("bound") / file.name not in current
        and file.parent.parts[-2:] != ("sizing", "baseline")
    )
    short = {
        file: found.proof
        for file in files
        if isinstance(found := load_answer(file), Optimised) and found.proof.is_cut_short
    }
    if not short:
        return []
    longest_s = max(time_limit_s, *(each.time_limit_s or 0 for each in short.values()))
    width = max(len(_label(file)) for file in short)
    return [
        "Cut short by the time limit:",
        *(f"  {_label(file):<{width}}  {describe_proof(each)}" for file, each in short.items()),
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


def _label(summary: Path) -> str:
    folders = summary.parent.parts
    return (
        "/".join(folders[folders.index("scenarios") :])
        if "scenarios" in folders[:-2]
        else folders[-1]
    )


def _split_at(words: list[str], mark: str) -> tuple[list[str], list[str]]:
    place = words.index(mark) if mark in words else len(words)
    return words[:place], words[place:]
