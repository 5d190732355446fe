# What happens as a run starts and ends.

import atexit
import json
import os
import threading
from contextlib import chdir

from filelock import FileLock, Timeout

from tiestore.runs.ending import answer, cut_short, unfinished_sizing
from tiestore.runs.lease import (
    LEASE_VARIABLE,
    OWNER_VARIABLE,
    lease_file,
    take_lease,
    wait_for_lapse,
)
from tiestore.runs.reruns import decide_by_receipts
from tiestore.schema.unused import keys_for_history_only

RESULTS_LOCK = FileLock(Path(RESULTS, "work", ".lock"))


def lock_results():
    """Snakemake's own lock outlives a killed run. This one dies with the process."""
    try:
        Path(RESULTS, "work").mkdir(parents=True, exist_ok=True)
        RESULTS_LOCK.acquire(timeout=0)
        # Jobs that are all submitted at once are meant to outlive their run.
        if not workflow.remote_execution_settings.immediate_submit:
            os.environ[LEASE_VARIABLE] = take_lease(Path(RESULTS)).name
    except Timeout:
        stop(f"another run is writing {RESULTS}. Wait for it, or give this study a `name`.", 1)
    except OSError as error:
        stop(f"{RESULTS}: cannot write ({error.strerror}). Free some space, or run elsewhere.", 1)


def refuse_read_only(dag):
    """Before any job starts, and before Snakemake calls such a file protected."""
    if workflow.executor_plugin is None:
        return  # A report or a listing.
    files = [Path(file) for job in dag.needrun_jobs() for file in job.products()]
    # Every job leaves a receipt there.
    files += [Path(RESULTS, "work", name) for name in (".lock", "receipts") if files]
    for file in files:
        folder = next(each for each in file.absolute().parents if os.path.lexists(each))
        for path in (folder, file) if os.path.exists(file) else (folder,):
            if not os.access(path, os.W_OK):
                stop(
                    f"{os.path.relpath(path)} cannot be written to, and this run has results to "
                    "make. Make it writable, or run in another folder with --config FILE.",
                    2,
                )


def end_with_the_run(lease):
    """For the Snakemake that runs a job on a cluster's node. The job then ends with it.

    It must not end as after a failure, when it would remove outputs that are now another run's.
    """

    def watch():
        wait_for_lapse(lease)
        print("error: the run that submitted this job is over.", file=sys.stderr, flush=True)
        os._exit(1)

    if not lease.exists():
        watch()
    threading.Thread(target=watch, daemon=True).start()


def drop_default_rate_limit():
    """With a rate limit, each finished job leaves a timer thread that wakes the scheduler forever.

    No flag or profile can turn the limit off. Our runs never near the default, 100 jobs a second;
    any other limit is the user's, and stays.
    """
    limiter = getattr(workflow.scheduler, "job_rate_limiter", None)
    if limiter and (limiter.max_jobs, limiter.timespan) == (100, 1):
        workflow.scheduler.job_rate_limiter = None


def jobs_behind(dag, file):
    """The job that makes it and all that it needs; none if this run does not ask for it."""
    jobs = [job for job in dag.jobs if file in job.output]
    for job in jobs:
        jobs += [each for each in dag.job_dependencies(job) if each not in jobs]
    return jobs


def print_ending(folder):
    # Only a run has a scheduler; a report or a listing has none.
    if getattr(workflow, "scheduler", None) is None or workflow.dryrun:
        return
    dag = workflow.dag
    jobs = [job for job in dag.jobs if dag.finished(job) or not dag.needrun(job)]
    command = json.loads(os.environ.get("TIESTORE_COMMAND", "[]")) or ["snakemake", *sys.argv[1:]]
    limit_s = STUDY.solver.limit_s
    sizing_jobs = jobs_behind(dag, result("sizing/summary.json"))
    failed_logs = [Path(job.log[0]) for job in sizing_jobs if job in workflow.scheduler.failed]
    with chdir(folder):
        current = {Path(file) for job in jobs for file in job.output if Path(file).exists()}
        made = {Path(file) for job in jobs if dag.finished(job) for file in job.output}
        shown = current & made if workflow.output_settings.quiet else current
        try:
            parts = (
                answer(Path(RESULTS), shown, keys_for_history_only(STUDY), bool(sizing_jobs)),
                cut_short(current, command, limit_s),
                unfinished_sizing(Path(RESULTS), current, failed_logs) if sizing_jobs else [],
            )
        except TiestoreError as error:
            parts = ([f"error: {error}"],)
    for lines in filter(None, parts):
        print("", *lines, sep="\n")


for folder in filter(Path.is_file, (Path(RESULTS), *Path(RESULTS).parents)):
    stop(f"{folder} is a file, where the results need a folder. Move it away.", 2)
os.environ[OWNER_VARIABLE] = str(os.getpid())
if workflow.is_main_process:
    os.environ[LEASE_VARIABLE] = ""
    workflow.register_envvars(LEASE_VARIABLE)
    decide_by_receipts(Path(RESULTS), refuse_read_only, optional=PLAN_REPLAYED.values())
    # Snakemake calls neither onsuccess nor onerror when there is nothing to do.
    atexit.register(print_ending, Path.cwd())
elif os.environ.get(LEASE_VARIABLE):
    end_with_the_run(lease_file(Path(RESULTS), os.environ[LEASE_VARIABLE]).absolute())
