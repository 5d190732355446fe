from pathlib import Path

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.files import write_csv
from tiestore.results.answer import load_answer
from tiestore.schema.config import PAPERS_PLAN
from tiestore.studies.sizing import answers_table

snakemake: Snakemake

with job(snakemake):
    bound, recommended, paper = map(load_answer, paths(snakemake.input))
    write_csv(Path(snakemake.output[0]), answers_table(bound, recommended, {PAPERS_PLAN: paper}))
