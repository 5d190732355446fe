from pathlib import Path

from job import by_folder, by_stem, job, plan_folders
from snakemake.iocontainers import Snakemake

from tiestore.formats.files import read_csv, write_csv
from tiestore.studies.replay import join_batches, replay_table
from tiestore.studies.rows import load_swept, with_failures

snakemake: Snakemake

with job(snakemake):
    records = {name: join_batches(own) for name, own in by_folder(snakemake.input.records).items()}
    table = replay_table(load_swept(plan_folders(snakemake)), records, snakemake.params.regions)
    failures = {name: read_csv(file) for name, file in by_stem(snakemake.input.monte_carlo).items()}
    write_csv(Path(snakemake.output[0]), with_failures(table, failures))
