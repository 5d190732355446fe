from pathlib import Path

from job import by_stem, job
from snakemake.iocontainers import Snakemake

from tiestore.formats.files import write_csv
from tiestore.results.answer import load_answer
from tiestore.studies.stages import stage_tables

snakemake: Snakemake

with job(snakemake):
    given = snakemake.input
    tables = stage_tables(load_answer(Path(given.recommended)), load_answer(Path(given.bound)))
    for name, file in by_stem(snakemake.output).items():
        write_csv(file, tables[name])
