from pathlib import Path

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.case import Case
from tiestore.formats.files import read_dataset, write_csv
from tiestore.studies.reliability import reliability_table

snakemake: Snakemake

# The worker processes import this file too.
if __name__ == "__main__":
    with job(snakemake):
        params = snakemake.params
        table = reliability_table(
            Case.load(paths(snakemake.input.case)[0]),
            read_dataset(Path(snakemake.input.inputs)),
            read_dataset(Path(snakemake.input.days)),
            params.targets,
            params.main_target,
            params.search_days,
            snakemake.threads,
        )
        write_csv(Path(snakemake.output[0]), table)
