"""Which plans a retry is for, and how it gets more time. The Snakefile needs no pandas for it."""

from typing import Any

RETRY_KEY = "retry_time_limit_s"
"""For ``--config``. Unlike ``solver.time_limit_s`` it is in no case, and reruns nothing."""


def is_cut_short(summary: dict[str, Any]) -> bool:
    # A replay has no time limit; at most it repeats the status of its bound.
    if summary["status"] not in ("feasible", "no_solution") or summary.get("dispatch") == "replay":
        return False
    return summary.get("stopped_by", "time") == "time"
