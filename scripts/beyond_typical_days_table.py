from pathlib import Path

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.case import Case
from tiestore.formats.files import read_dataset, write_csv
from tiestore.studies.beyond_typical_days import beyond_table

snakemake: Snakemake

with job(snakemake):
    case = Case.load(paths(snakemake.input.case)[0])
    history = read_dataset(Path(snakemake.input.history))
    write_csv(Path(snakemake.output[0]), beyond_table(case.days, history))
