from pathlib import Path

from job import job, plan_folders
from snakemake.iocontainers import Snakemake

from tiestore.formats.files import write_csv
from tiestore.studies.rows import load_swept
from tiestore.studies.sweeps import segments_table

snakemake: Snakemake

with job(snakemake):
    table = segments_table(load_swept(plan_folders(snakemake)), snakemake.params.regions)
    write_csv(Path(snakemake.output[0]), table)
