from pathlib import Path

from job import by_folder, by_stem, job, plan_folders
from snakemake.iocontainers import Snakemake

from tiestore.formats.files import write_csv
from tiestore.studies.replay import replay_table
from tiestore.studies.rows import with_failures

snakemake: Snakemake

with job(snakemake):
    records = by_folder(snakemake.input.records)
    table = replay_table(plan_folders(snakemake), records, snakemake.params.regions)
    write_csv(Path(snakemake.output[0]), with_failures(table, by_stem(snakemake.input.monte_carlo)))
