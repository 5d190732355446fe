from pathlib import Path

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.case import Case
from tiestore.formats.files import write_csv
from tiestore.results.plan import Plan
from tiestore.studies.sizing import years_table

snakemake: Snakemake

with job(snakemake):
    case = Case.load(paths(snakemake.input.case)[0]).with_threads(snakemake.threads)
    plan = Plan.load(paths(snakemake.input.plan)[0].parent)
    write_csv(Path(snakemake.output[0]), years_table(case, plan, snakemake.params.by_year))
