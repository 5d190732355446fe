"""How far a run has come.

It gives no time left: a search ends when it has a proof, which no count of its work foretells.
"""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Job:
    label: str
    log: Path | None
    started: float
    old_log_time: float | None = None
    """An earlier run's log stays until the job leaves the cluster's queue, and is ignored."""

    def log_text(self) -> str:
        try:
            if self.log is None or self.log.stat().st_mtime == self.old_log_time:
                return ""
            return self.log.read_text("utf-8", errors="replace")
        except OSError:
            return ""


@dataclass
class Progress:
    planned: int = 0
    done: int = 0
    running: dict[int, Job] = field(default_factory=dict)
    failed: dict[int, Job] = field(default_factory=dict)

    def start(self, number: int, job: Job) -> None:
        self.failed.pop(number, None)
        self.running[number] = job

    def finish(self, number: int) -> Job | None:
        if job := self.running.pop(number, None):
            self.done += 1
        return job

    def fail(self, number: int) -> Job | None:
        if job := self.running.pop(number, None):
            self.failed[number] = job
        return job


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
