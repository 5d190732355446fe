from pathlib import Path

from job import job

from tiestore.formats.case import Case
from tiestore.formats.files import read_dataset
from tiestore.schema.system import System

with job(snakemake):
    system = System.model_validate_json(snakemake.params.system)
    Case(system, read_dataset(Path(snakemake.input.days))).save(Path(snakemake.output[0]))
