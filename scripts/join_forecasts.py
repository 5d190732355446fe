from pathlib import Path

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.forecast.errors import join_regions
from tiestore.formats.files import read_dataset, write_dataset

snakemake: Snakemake

with job(snakemake):
    regions = [read_dataset(file) for file in paths(snakemake.input)]
    write_dataset(Path(snakemake.output[0]), join_regions(regions))
