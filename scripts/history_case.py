from pathlib import Path

from job import job
from snakemake.iocontainers import Snakemake

from tiestore.formats.files import read_dataset
from tiestore.schema.system import System
from tiestore.sizing.recommend.history_case import history_case

snakemake: Snakemake

with job(snakemake):
    system = System.model_validate_json(snakemake.params.system)
    history = read_dataset(Path(snakemake.input.history))
    history_case(system, history, snakemake.params.capacities_mw).save(Path(snakemake.output[0]))
