from pathlib import Path

from job import job, paths, plan_folders
from snakemake.iocontainers import Snakemake

from tiestore.formats.case import Case
from tiestore.formats.files import write_csv
from tiestore.studies.rows import load_swept
from tiestore.studies.sharing import sharing_table

snakemake: Snakemake

with job(snakemake):
    case = Case.load(paths(snakemake.input.case)[0])
    table = sharing_table(load_swept(plan_folders(snakemake)), case)
    write_csv(Path(snakemake.output[0]), table)
