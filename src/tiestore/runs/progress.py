"""How far a run has come, and about how long it still needs."""

import json
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean

from tiestore.errors import TiestoreError
from tiestore.formats.files import write_text

_TIMES_FILE = Path(".snakemake", "tiestore", "seconds.json")
# Rough times on the default study, for a rule that has never run in this folder.
_FIRST_GUESS_S = {
    "train": 35.0,
    "solve": 20.0,
    "reliability_table": 150.0,
    "bound": 25.0,
    "recommend": 250.0,
    "replay_paper": 50.0,
    "sizing_curve": 50.0,
    "replay_plan": 10.0,
}
_OTHER_RULES_S = 5.0


@dataclass(frozen=True)
class Job:
    rule: str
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
    planned: Counter[str]
    """The number of jobs of each rule."""
    slots: int
    """How many jobs may run at once."""
    earlier_s: dict[str, float] = field(default_factory=dict)
    """Each rule's mean time in earlier runs."""
    running: dict[int, Job] = field(default_factory=dict)
    failed: dict[int, Job] = field(default_factory=dict)
    taken_s: defaultdict[str, list[float]] = field(default_factory=lambda: defaultdict(list))

    @property
    def done(self) -> int:
        return sum(map(len, self.taken_s.values()))

    def start(self, number: int, job: Job) -> None:
        self.failed.pop(number, None)
        self.running[number] = job

    def finish(self, number: int, now: float) -> Job | None:
        if job := self.running.pop(number, None):
            self.taken_s[job.rule].append(now - job.started)
        return job

    def fail(self, number: int) -> Job | None:
        if job := self.running.pop(number, None):
            self.failed[number] = job
        return job

    def seconds_left(self, now: float) -> float:
        """The remaining work spread over the slots, but no less than the longest job needs."""
        begun = Counter(job.rule for job in (*self.running.values(), *self.failed.values()))
        begun.update({rule: len(times) for rule, times in self.taken_s.items()})
        waiting = [self._expected_s(rule) for rule in (self.planned - begun).elements()]
        # A job that is overdue is taken to need a quarter as long again.
        running = [
            max(self._expected_s(job.rule) - (now - job.started), (now - job.started) / 4)
            for job in self.running.values()
        ]
        return max([sum(waiting + running) / self.slots, *waiting, *running])

    def load_times(self) -> None:
        with suppress(OSError, ValueError, TypeError, AttributeError):
            stored = json.loads(_TIMES_FILE.read_bytes())
            self.earlier_s = {rule: float(seconds) for rule, seconds in stored.items()}

    def save_times(self) -> None:
        means = {rule: fmean(times) for rule, times in self.taken_s.items()}
        with suppress(TiestoreError):
            write_text(_TIMES_FILE, json.dumps(self.earlier_s | means))

    def _expected_s(self, rule: str) -> float:
        if times := self.taken_s.get(rule):
            return fmean(times)
        return self.earlier_s.get(rule, _FIRST_GUESS_S.get(rule, _OTHER_RULES_S))


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
