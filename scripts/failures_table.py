from pathlib import Path

from job import by_stem, job, plan_folders
from snakemake.iocontainers import Snakemake

from tiestore.formats.files import write_csv
from tiestore.studies.rows import sweep_table, with_failures

snakemake: Snakemake

with job(snakemake):
    table = sweep_table(snakemake.params.key, plan_folders(snakemake), snakemake.params.regions)
    write_csv(Path(snakemake.output[0]), with_failures(table, by_stem(snakemake.input.monte_carlo)))
