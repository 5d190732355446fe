from pathlib import Path

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.files import write_csv
from tiestore.results.answer import load_answer
from tiestore.results.assessment import Risk
from tiestore.schema.config import RECOMMENDATION
from tiestore.studies.designs import designs_table

snakemake: Snakemake
with job(snakemake):
    given, names = snakemake.input, snakemake.params.designs
    designs = dict(zip(names, map(load_answer, paths(given.designs)), strict=True))
    assessed = map(Risk.load, paths(given.assessments))
    risks = dict(zip([RECOMMENDATION, *names], assessed, strict=False))
    table = designs_table(load_answer(Path(given.recommended)), designs, risks)
    write_csv(Path(snakemake.output[0]), table)
