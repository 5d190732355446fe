from pathlib import Path

from job import by_folder, job, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.case import Case
from tiestore.formats.files import read_json, write_csv
from tiestore.studies.replay import reliability_table

snakemake: Snakemake

with job(snakemake):
    system = Case.load(paths(snakemake.input.case)[0]).system
    found = read_json(Path(snakemake.input.sizes))["targets"]
    records = list(by_folder(snakemake.input.records).values())
    write_csv(
        Path(snakemake.output[0]),
        reliability_table(found, records, system, snakemake.params.main_target),
    )
