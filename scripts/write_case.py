from pathlib import Path

from job import job
from snakemake.iocontainers import Snakemake

from tiestore.formats.case import Case
from tiestore.formats.files import read_dataset, write_text
from tiestore.schema.system import System

snakemake: Snakemake

with job(snakemake):
    system = System.model_validate_json(snakemake.params.system)
    Case(system, read_dataset(Path(snakemake.input.days))).save(Path(snakemake.output[0]))
    write_text(Path(snakemake.output[-1]), snakemake.params.grids)
