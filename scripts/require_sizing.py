from pathlib import Path

from job import job, log
from snakemake.iocontainers import Snakemake

from tiestore.errors import TiestoreError
from tiestore.report.terminal import describe_plan, describe_proof
from tiestore.results.answer import Optimised, load_answer

snakemake: Snakemake

with job(snakemake):
    file = Path(snakemake.input.summary)
    answer = load_answer(file)
    if isinstance(answer, Optimised) and not answer.solved:
        # The run ends with the whole diagnosis, so here it goes only to the log.
        log.debug(describe_plan(answer, file.parent))
        raise TiestoreError(
            f"there is no recommendation. The case is {describe_proof(answer.proof)}."
        )
