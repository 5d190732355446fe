from pathlib import Path

from job import job
from snakemake.iocontainers import Snakemake

from tiestore.errors import TiestoreError
from tiestore.formats.files import read_json
from tiestore.formats.plan import SOLVED
from tiestore.report.terminal import describe_plan

snakemake: Snakemake

with job(snakemake):
    file = Path(snakemake.input.summary)
    summary = read_json(file)
    if summary["status"] not in SOLVED:
        raise TiestoreError(f"there is no recommendation.\n{describe_plan(summary, file.parent)}")
