"""A Snakemake logger that shows progress, each warning once, and why a job failed.

What a job says is read from its log file, so it makes no difference on which machine it runs.
"""

import logging
import re
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from tiestore.runs.progress import Job, Progress, duration
from tiestore.runs.screen import Screen

_SHOWN_JOBS = 4
_REFRESH_S = 1.0
# Snakemake's ways to say only that some job failed.
_CHATTER = re.compile(
    r"Exiting because a job execution failed|At least one job did not complete"
    r"|Error in (rule|group)|CalledProcessError|Removing output files of failed job"
    r"|Trying to restart"
)


class LogHandler(LogHandlerBase):
    writes_to_stream = has_filter = has_formatter = True
    writes_to_file = needs_rulegraph = False

    def __post_init__(self) -> None:
        self._screen, self._progress = Screen(), Progress()
        self._started, self._ended = time.monotonic(), threading.Event()
        self._full_log = ""
        # The lock that logging holds during emit.
        self.lock = self._guard = threading.RLock()  # type: ignore[assignment]
        # The Snakefile checks the config in this process, and may warn of what jobs will too.
        logging.getLogger("tiestore").addHandler(self)

    def emit(self, record: logging.LogRecord) -> None:
        details, progress = vars(record), self._progress
        text = record.getMessage()
        match details.get("event"):
            case LogEvent.RUN_INFO:
                self._begin(details["stats"]["total"])
            case LogEvent.JOB_INFO:
                progress.start(details["jobid"], _job(details))
            case LogEvent.JOB_FINISHED:
                self._pass_on_warnings(progress.finish(details["job_id"]))
            case LogEvent.JOB_ERROR:
                self._report_failure(details)
            case LogEvent.GROUP_ERROR:
                for each in details["job_error_info"]:
                    self._report_failure(each | {"log": [*each["log"], *details["aux_logs"]]})
            case _ if text.startswith("Nothing to be done"):
                self._screen.say_once("Everything is up to date.")
            case _ if text.startswith("Complete log"):
                self._full_log = text.partition(": ")[2]
            case _ if record.levelno >= logging.WARNING and not _CHATTER.search(text):
                self._screen.say_once(text.strip())
                # Snakemake sends no JOB_ERROR for a job that left an output unwritten.
                if unwritten := re.search(r"Job (\d+) +completed successfully, but", text):
                    progress.fail(int(unwritten[1]))

    def close(self) -> None:
        with self._guard:
            progress = self._progress
            if progress.planned and not self._ended.is_set():
                self._screen.close()
                self._screen.say_once(self._last_line())
            self._ended.set()
        super().close()

    def _begin(self, jobs: int) -> None:
        if not self._progress.planned:
            threading.Thread(target=self._refresh, daemon=True).start()
        self._progress.planned = jobs

    def _refresh(self) -> None:
        while not self._ended.wait(_REFRESH_S):
            with self._guard:
                if not self._ended.is_set():
                    self._screen.show(self._lines)

    def _lines(self) -> list[str]:
        progress, now = self._progress, time.monotonic()
        failed = f", {len(progress.failed)} failed" if progress.failed else ""
        lines = [
            f"{progress.done} of {progress.planned} jobs done{failed} after "
            f"{duration(now - self._started)}"
        ]
        jobs = list(progress.running.values())
        for job in jobs[:_SHOWN_JOBS]:
            said = re.findall(r"^(?!warning|error)\S.*", job.log_text(), re.MULTILINE)
            news = "".join(f": {line}" for line in said[-1:])
            lines.append(f"  {job.label} ({duration(now - job.started)}){news}")
        if len(jobs) > _SHOWN_JOBS:
            lines.append(f"  and {len(jobs) - _SHOWN_JOBS} more")
        return lines

    def _last_line(self) -> str:
        progress, taken = self._progress, duration(time.monotonic() - self._started)
        line = f"{progress.done} of {progress.planned} jobs done in {taken}"
        if not progress.failed:
            return f"{line}."
        return (
            f"{line}; {len(progress.failed)} failed. Finished work is kept.\n"
            f"Snakemake's log: {self._full_log or '.snakemake/log'}"
        )

    def _pass_on_warnings(self, job: Job | None) -> None:
        for warning in re.findall(r"^warning: .*", job.log_text() if job else "", re.MULTILINE):
            # Every scenario repeats the study's warnings, about its own copy of the case.
            self._screen.say_once(warning, re.sub(r"scenarios/\S+/(?=cases/)", "", warning))

    def _report_failure(self, details: dict[str, Any]) -> None:
        job = self._progress.fail(details["jobid"])
        if job is None:
            return
        self._pass_on_warnings(job)
        error = re.search(r"^error: .*", job.log_text(), re.MULTILINE | re.DOTALL)
        silent = f"error: {details.get('rule_msg') or 'a job ended without a word, or was killed.'}"
        self._screen.say_once(error[0].strip() if error else silent)
        self._screen.say_once(f"Failed: {job.label}. Its log: {', '.join(details['log'])}")


def _job(details: dict[str, Any]) -> Job:
    rule, logs = details["rule_name"], details["log"]
    label = " ".join([rule, *(str(each) for each in details["wildcards"].values() if each != "")])
    log, old_log_time = Path(logs[0]) if logs else None, None
    with suppress(OSError):
        if log and (written := log.stat().st_mtime) < details["created"]:
            old_log_time = written
    return Job(label, log, time.monotonic(), old_log_time)
