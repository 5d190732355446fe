from pathlib import Path

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.case import Case
from tiestore.formats.files import write_csv
from tiestore.results.answer import Optimised
from tiestore.studies.sizing import curve_table

snakemake: Snakemake

with job(snakemake):
    case = Case.load(paths(snakemake.input.case)[0]).with_threads(snakemake.threads)
    write_csv(
        Path(snakemake.output[0]), curve_table(case, Optimised.load(Path(snakemake.input.bound)))
    )
