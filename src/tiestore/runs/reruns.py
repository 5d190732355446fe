"""Have Snakemake decide by the jobs' receipts what to run again.

It has no hook for that, so three of its methods are wrapped. A job with no receipt is left to
Snakemake's own rules, and so a result that an earlier release stored still serves.
"""

import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import snakemake.api  # noqa: F401  First, or its modules import each other in a circle.
from snakemake.dag import DAG
from snakemake.jobs import Job
from snakemake.logging import logger
from snakemake.persistence import ParamsChange, PersistenceBase
from snakemake.settings.enums import RerunTrigger

from tiestore.runs.receipts import Receipt, discard_receipt, file_digests, param_digests, within


def decide_by_receipts(
    results: Path, check_plan: Callable[[Any], None], optional: Iterable[str] = ()
) -> None:
    """``check_plan`` is given the graph of jobs once it is known which of them must run.

    No job runs again only because this run does not give it one of the ``optional`` files.
    """
    spared = {within(results, file) for file in optional}
    decide, oldest_output = DAG.update_needrun, Job.output_mintime.fget
    compare_inputs = PersistenceBase.input_changed
    receipts: dict[Any, Receipt] = {}

    async def update_needrun(dag: Any, *words: Any, **keys: Any) -> None:
        jobs = [job for job in dag.jobs if job.output and not dag.finished(job)]
        receipts.clear()
        receipts.update({job: it for job in jobs if (it := Receipt.load(results, job.output[0]))})
        # What stands for an intermediate file that was deleted to save space.
        made = {file: digest for it in receipts.values() for file, digest in it.outputs.items()}
        for job in jobs:
            _note_deleted(job, results, receipts.get(job))
            if job in receipts:
                _note_changes(job, results, receipts[job], made, spared)
        await decide(dag, *words, **keys)
        check_plan(dag)
        # With --touch the user vouches for the results as they are.
        for job in jobs if dag.workflow.touch else ():
            if dag.needrun(job):
                discard_receipt(results, job.output[0])

    async def output_mintime(job: Any) -> Any:
        """Where contents were compared, no input counts as newer."""
        return math.inf if job in receipts else await oldest_output(job)

    def input_changed(persistence: Any, job: Any, file: Any = None) -> Any:
        return [] if job in receipts else compare_inputs(persistence, job, file)

    DAG.update_needrun, Job.output_mintime = update_needrun, property(output_mintime)
    PersistenceBase.input_changed = input_changed


def _note_deleted(job: Any, results: Path, receipt: Receipt | None) -> None:
    """Snakemake misses a file only if a job that must run asks for it."""
    for file in job.output:
        name = within(results, file)
        if name.startswith("work/") or Path(file).exists():
            continue
        if receipt or job.dag.workflow.persistence.metadata(file):
            job.dag.reason(job).missing_output.add(file)


def _note_changes(
    job: Any, results: Path, receipt: Receipt, made: dict[str, str], spared: set[str]
) -> None:
    dag, reason = job.dag, job.dag.reason(job)
    if RerunTrigger.PARAMS in dag.workflow.rerun_triggers:
        old, new = (
            {f"{name} {digest}" for name, digest in each.items()}
            for each in (receipt.params, param_digests(job.params))
        )
        reason.params_changed = ParamsChange(only_old=old - new, only_new=new - old)
    given = file_digests(results, job.input)
    names = {within(results, file): file for file in job.input}
    for name, file in names.items():
        digest = given.get(name, made.get(name))
        if name in receipt.inputs and digest not in (None, receipt.inputs[name]):
            reason.updated_input.add(file)
    if RerunTrigger.INPUT in dag.workflow.rerun_triggers:
        reason.input_changed = set(names) != set(receipt.inputs) - (spared - set(names))
    found = file_digests(results, job.output)
    altered = [name for name in found if receipt.outputs.get(name, found[name]) != found[name]]
    # A killed job's outputs are forced already.
    if altered and not reason and dag.forcefiles.isdisjoint(job.output):
        reason.forced = True
        logger.warning(f"warning: {results / altered[0]} is not as its job left it, so is redone.")
