from job import job, log, paths
from snakemake.iocontainers import Snakemake

from tiestore.errors import TiestoreError
from tiestore.formats.files import read_json
from tiestore.report.terminal import describe_plan, describe_proof
from tiestore.results.plan import SOLVED

snakemake: Snakemake

with job(snakemake):
    file = paths(snakemake.input.summary)[0]
    summary = read_json(file)
    if summary["status"] not in SOLVED:
        # The run ends with the whole diagnosis, so here it goes only to the log.
        log.debug(describe_plan(summary, file.parent))
        raise TiestoreError(f"there is no plan. The case is {describe_proof(summary)}.")
