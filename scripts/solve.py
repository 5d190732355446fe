from pathlib import Path

from job import job, log, paths
from snakemake.iocontainers import Snakemake

from tiestore.report.terminal import describe_proof
from tiestore.runs.kept_plans import solve_and_keep
from tiestore.runs.retries import RETRY_KEY
from tiestore.typical_days.planning import plan_for_study

snakemake: Snakemake

with job(snakemake):
    plan = solve_and_keep(
        plan_for_study,
        paths(snakemake.input),
        snakemake.threads,
        snakemake.config.get(RETRY_KEY),
        Path(snakemake.params.store),
        snakemake.params.code,
    )
    plan.save(Path(snakemake.output[0]).parent)
    log.info(describe_proof(plan.optimised.proof))
