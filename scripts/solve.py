from pathlib import Path

from job import job, log

from tiestore.formats.case import Case
from tiestore.planning import plan_case
from tiestore.report.terminal import describe_proof

with job(snakemake):
    case = Case.load(Path(snakemake.input[0]))
    granted = Case(case.system.changed(solver={"threads": snakemake.threads}), case.days)
    plan = plan_case(granted, Path(snakemake.output[0]).parent)
    log.info(describe_proof(plan.summary))
