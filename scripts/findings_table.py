from pathlib import Path

from job import by_stem, job
from snakemake.iocontainers import Snakemake

from tiestore.formats.files import read_csv, write_csv
from tiestore.studies.findings import findings_table

snakemake: Snakemake

with job(snakemake):
    tables = {name: read_csv(file) for name, file in by_stem(snakemake.input).items()}
    write_csv(Path(snakemake.output[0]), findings_table(tables))
