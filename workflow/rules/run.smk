# What happens as a run starts and ends.

import atexit
import json
import os
from contextlib import chdir

from filelock import FileLock, Timeout

from tiestore.runs.ending import answer, cut_short
from tiestore.schema.unused import keys_for_history_only

RESULTS_LOCK = FileLock(Path(RESULTS, "work", ".lock"))


def lock_results():
    """Snakemake's own lock outlives a killed run. This one dies with the process."""
    try:
        Path(RESULTS, "work").mkdir(parents=True, exist_ok=True)
        RESULTS_LOCK.acquire(timeout=0)
    except Timeout:
        stop(f"another run is writing {RESULTS}. Wait for it, or give this study a `name`.", 1)
    except OSError as error:
        stop(f"{RESULTS}: cannot write ({error.strerror}). Free some space, or run elsewhere.", 1)


def drop_default_rate_limit():
    """With a rate limit, each finished job leaves a timer thread that wakes the scheduler forever.

    No flag or profile can turn the limit off. Our runs never near the default, 100 jobs a second;
    any other limit is the user's, and stays.
    """
    limiter = getattr(workflow.scheduler, "job_rate_limiter", None)
    if limiter and (limiter.max_jobs, limiter.timespan) == (100, 1):
        workflow.scheduler.job_rate_limiter = None


def print_ending(folder):
    # Only a run has a scheduler; a report or a listing has none.
    if getattr(workflow, "scheduler", None) is None or workflow.dryrun:
        return
    dag = workflow.dag
    jobs = [job for job in dag.jobs if dag.finished(job) or not dag.needrun(job)]
    command = json.loads(os.environ.get("TIESTORE_COMMAND", "[]")) or ["snakemake", *sys.argv[1:]]
    limit_s = STUDY.solver.time_limit_s
    with chdir(folder):
        current = {Path(file) for job in jobs for file in job.output if Path(file).exists()}
        made = {Path(file) for job in jobs if dag.finished(job) for file in job.output}
        shown = current & made if workflow.output_settings.quiet else current
        try:
            parts = (
                answer(Path(RESULTS), shown, keys_for_history_only(STUDY)),
                cut_short(current, command, limit_s),
            )
        except TiestoreError as error:
            parts = ([f"error: {error}"],)
    for lines in filter(None, parts):
        print("", *lines, sep="\n")


# Snakemake calls neither onsuccess nor onerror when there is nothing to do.
if workflow.is_main_process:
    atexit.register(print_ending, Path.cwd())
