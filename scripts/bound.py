from pathlib import Path

from job import job, log, paths
from snakemake.iocontainers import Snakemake

from tiestore.fingerprint import digest_of
from tiestore.formats.case import Case
from tiestore.report.terminal import describe_proof
from tiestore.runs.kept_plans import best_so_far
from tiestore.runs.retries import RETRY_KEY
from tiestore.sizing.bound import size_history

snakemake: Snakemake

with job(snakemake):
    case_file, *others = paths(snakemake.input.case)
    case = Case.load(case_file)
    time_limit_s = float(snakemake.config.get(RETRY_KEY, case.system.solver.time_limit_s))
    granted = {"threads": snakemake.threads, "time_limit_s": time_limit_s}
    plan = size_history(Case(case.system.changed(solver=granted), case.days))
    plan.summary["time_limit_s"] = time_limit_s
    problem = digest_of(
        case.system.model_dump_json(exclude={"solver": {"time_limit_s", "threads", "options"}}),
        *(file.read_text(encoding="utf-8") for file in others),
        snakemake.params.code,
    )
    plan = best_so_far(plan, Path(snakemake.params.store), problem)
    plan.save(Path(snakemake.output[0]).parent)
    log.info(describe_proof(plan.summary))
