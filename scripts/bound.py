from pathlib import Path

from job import job, log, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.case import Case
from tiestore.report.terminal import describe_proof
from tiestore.runs.retries import RETRY_KEY
from tiestore.sizing.bound import size_history

snakemake: Snakemake

with job(snakemake):
    case = Case.load(paths(snakemake.input.case)[0])
    time_limit_s = float(snakemake.config.get(RETRY_KEY, case.system.solver.time_limit_s))
    granted = {"threads": snakemake.threads, "time_limit_s": time_limit_s}
    plan = size_history(Case(case.system.changed(solver=granted), case.days))
    plan.summary["time_limit_s"] = time_limit_s
    plan.save(Path(snakemake.output[0]).parent)
    log.info(describe_proof(plan.summary))
