from pathlib import Path

from job import job, paths, plan_folders
from snakemake.iocontainers import Snakemake

from tiestore.formats.case import Case
from tiestore.formats.files import read_dataset, write_csv
from tiestore.studies.reliability import reliability_plans_table
from tiestore.studies.rows import load_swept

snakemake: Snakemake

with job(snakemake):
    table = reliability_plans_table(
        Case.load(paths(snakemake.input.case)[0]),
        read_dataset(Path(snakemake.input.inputs)),
        read_dataset(Path(snakemake.input.days)),
        load_swept(plan_folders(snakemake)),
    )
    write_csv(Path(snakemake.output[0]), table)
