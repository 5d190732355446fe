from job import job, log, paths
from snakemake.iocontainers import Snakemake

from tiestore.errors import TiestoreError
from tiestore.report.terminal import describe_plan, describe_proof
from tiestore.results.answer import Optimised

snakemake: Snakemake

with job(snakemake):
    file = paths(snakemake.input.summary)[0]
    answer = Optimised.load(file)
    if not answer.solved:
        # The run ends with the whole diagnosis, so here it goes only to the log.
        log.debug(describe_plan(answer, file.parent))
        raise TiestoreError(f"there is no plan. The case is {describe_proof(answer.proof)}.")
