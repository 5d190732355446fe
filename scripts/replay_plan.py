from pathlib import Path

import xarray as xr
from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.case import Case
from tiestore.formats.files import read_dataset, write_dataset
from tiestore.results.answer import load_answer
from tiestore.studies.held_out.days import test_batch
from tiestore.studies.held_out.record import replay

snakemake: Snakemake

with job(snakemake):
    params = snakemake.params
    system = Case.load(paths(snakemake.input.case)[0]).system
    answer = load_answer(paths(snakemake.input.summary)[0])
    days = test_batch(read_dataset(Path(snakemake.input.inputs)), params.batch, params.batches)
    record = xr.Dataset()
    if answer.solved:
        record = replay(system, answer.sizes.for_system(system), days, params.with_reserve)
    write_dataset(Path(snakemake.output[0]), record)
