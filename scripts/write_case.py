from pathlib import Path

from job import job
from snakemake.iocontainers import Snakemake

from tiestore.forecast.typical_case import typical_case
from tiestore.formats.files import read_dataset
from tiestore.schema.system import System

snakemake: Snakemake

with job(snakemake):
    system = System.model_validate_json(snakemake.params.system)
    given = (read_dataset(Path(snakemake.input[name])) for name in ("days", "selection", "history"))
    typical_case(system, *given).save(Path(snakemake.output[0]))
