from pathlib import Path

from job import job, paths, plan_folders
from snakemake.iocontainers import Snakemake

from tiestore.formats.case import Case
from tiestore.formats.files import write_csv
from tiestore.studies.sharing import sharing_table

snakemake: Snakemake

with job(snakemake):
    case = Case.load(paths(snakemake.input.case)[0])
    regions, weights = list(case.system.regions), case.days["weight"].to_series()
    table = sharing_table(plan_folders(snakemake), regions, case.system.links, weights)
    write_csv(Path(snakemake.output[0]), table)
