from pathlib import Path

from job import by_stem, job, plan_folders
from snakemake.iocontainers import Snakemake

from tiestore.formats.files import read_csv, write_csv
from tiestore.studies.rows import load_swept, sweep_table, with_failures

snakemake: Snakemake

with job(snakemake):
    table = sweep_table(
        snakemake.params.key, load_swept(plan_folders(snakemake)), snakemake.params.regions
    )
    failures = {name: read_csv(file) for name, file in by_stem(snakemake.input.monte_carlo).items()}
    write_csv(Path(snakemake.output[0]), with_failures(table, failures))
