from pathlib import Path

from job import job
from snakemake.iocontainers import Snakemake

from tiestore.formats.case import Case
from tiestore.formats.files import read_dataset
from tiestore.schema.studies import Scalability
from tiestore.schema.system import System
from tiestore.studies.large_system import enlarge_system

snakemake: Snakemake

with job(snakemake):
    params = snakemake.params
    system = System.model_validate_json(params.system)
    large = enlarge_system(
        system, Scalability.model_validate_json(params.scalability), params.line_limits
    )
    Case(large, read_dataset(Path(snakemake.input.days))).save(Path(snakemake.output[0]))
