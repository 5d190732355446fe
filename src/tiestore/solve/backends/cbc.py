"""CBC, through its command line."""

import re
import shutil
import subprocess
import time
from functools import cache
from pathlib import Path

import numpy as np

from tiestore.errors import InputError
from tiestore.lifeline import run_program
from tiestore.solve.backends.adapter import Request, Value, find_option, plain
from tiestore.solve.backends.mps import mps_file
from tiestore.solve.backends.outcome import Outcome, Stop
from tiestore.solve.tolerances import CBC_INCREMENT

INSTALL = "Put the program cbc on the PATH (Debian: coinor-cbc; conda: coincbc)"
TIME_OPTION = "seconds"
OWN_OPTIONS = {
    **dict.fromkeys(("ratioGap", "allowableGap", "cutoff", "increment"), "gap"),
    "timeMode": "time_limit_s",
    "threads": "threads",
}
# These would change the problem, or the log that the status and the bound are read from.
_NOT_OFFERED = (
    *("direction", "objectiveScale", "reallyObjectiveScale", "rhsScale", "fixOnDj"),
    *("tightenFactor", "logLevel", "messages"),
)
_GRACE_SECONDS = 10.0
"""CBC does not look at the clock in its first LP, so it is stopped this long after the limit."""
_COMPLAINT = re.compile("No match|Short match|illegal|Possible options|valid range|has value")


def installed() -> bool:
    return shutil.which("cbc") is not None


def full_name(option: str) -> str:
    for shortest, name in _parameters().items():
        if plain(option).startswith(shortest.lower()) and name.lower().startswith(plain(option)):
            break
    else:
        name = find_option("cbc", option, _parameters().values())
    if name in _NOT_OFFERED:
        raise InputError(f"solver.options.{option}: Tiestore needs CBC's default here. Remove it.")
    return name


def accepts(option: str, value: Value) -> bool:
    word = _word(value)
    return bool(re.fullmatch(r"[\w.+-]+", word)) and not _COMPLAINT.search(
        _run([f"-{option}", word])
    )


def solve(request: Request) -> Outcome:
    effort = request.effort
    # CBC divides by the larger of cost and bound in size, which is the bound if both are negative.
    ratio = effort.relative_gap / (1 + effort.relative_gap)
    limits: dict[str, Value] = {
        "timeMode": "elapsed",
        TIME_OPTION: request.seconds,
        "ratioGap": ratio,
        "allowableGap": effort.absolute_gap,
        "increment": CBC_INCREMENT,
    }
    if request.threads > 1:
        limits["threads"] = request.threads
    if effort.cutoff < np.inf:
        limits["cutoff"] = effort.cutoff + CBC_INCREMENT
    if effort.max_nodes is not None:
        limits["maxNodes"] = effort.max_nodes
    options = request.options | limits
    words = [word for name, value in options.items() for word in (f"-{name}", _word(value))]
    with mps_file(request.program) as path:
        # The binary file keeps every digit; the text one keeps eight.
        saved, started = path.with_name("solution"), time.monotonic()
        try:
            log = _run(
                [path.name, *words, "-solve", "-saveSolution", saved.name],
                path.parent,
                1.1 * request.seconds + _GRACE_SECONDS,
            )
        except subprocess.TimeoutExpired:
            return Outcome(stop=Stop.TIME)
        late = time.monotonic() - started >= request.seconds
        solution = None
        if "\nObjective value:" in log and saved.exists():
            count = len(request.program.cost)
            solution = np.fromfile(saved, offset=8)[-2 * count : -count]

    stop = _stop(log, late)
    if stop in (Stop.NUMERICAL, Stop.REFUSED):
        return Outcome(solution, stop=stop, detail=" ".join(log.strip().splitlines()[-4:]))
    bound = -np.inf
    if reported := re.search(r"^Lower bound: +(-?\d{1,19}\.\d{3})$", log, re.MULTILINE):
        bound = float(reported[1]) - 0.0005
    if stop == Stop.OPTIMAL and solution is not None:
        # After a restart CBC may stop at the gap and not say so.
        cost = request.program.cost @ solution
        gap = ratio * cost if cost > 0 else effort.relative_gap * -cost
        bound = max(bound, cost - max(gap, effort.absolute_gap, CBC_INCREMENT))
    return Outcome(solution, bound=bound, stop=stop)


def _stop(log: str, late: bool) -> Stop:
    result = "".join(re.findall(r"^Result - (.*)", log, re.MULTILINE))
    if "read with 0 errors" not in log:
        return Stop.REFUSED
    # CBC takes an LP or a preprocessing pass that the clock cut short for an infeasible one.
    if late or "Stopped on time" in result:
        return Stop.TIME
    if result.startswith("Optimal"):
        return Stop.OPTIMAL
    if re.match("Stopped on (node|solution|iteration)", result):
        return Stop.NODE_LIMIT
    if "infeasible" in result or re.search("^(Problem is|Pre-processing says) infeas", log, re.M):
        # "Infeasible or unbounded" comes only after the relaxation was solved, so it is bounded.
        return Stop.INFEASIBLE
    return Stop.NUMERICAL


@cache
def _parameters() -> dict[str, str]:
    """Each parameter's shortest abbreviation and full name, without actions such as export."""
    listing = _run(["-verbose", "15", "-???"])
    sections = re.findall(r"^(?!Actions).* parameters:(.*(?:\n .*)*)", listing, re.MULTILINE)
    names = " ".join(sections).split()
    return {name.partition("(")[0]: name.replace("(", "", 1).removesuffix(")") for name in names}


def _word(value: Value) -> str:
    """YAML reads CBC's on and off as true and false."""
    return ("on" if value else "off") if isinstance(value, bool) else str(value)


def _run(words: list[str], folder: Path | None = None, seconds: float | None = None) -> str:
    output: str = run_program(
        [Path(shutil.which("cbc") or "cbc").absolute(), *words, "-quit"],
        seconds,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
    )
    return output
