from pathlib import Path

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.case import Case
from tiestore.formats.files import read_dataset, read_json, write_dataset
from tiestore.operate.replay.days import test_batch
from tiestore.operate.replay.record import replay
from tiestore.operate.replay.sizing import aged_fleet

snakemake: Snakemake

with job(snakemake):
    params = snakemake.params
    system = Case.load(paths(snakemake.input.case)[0]).system
    summary = read_json(paths(snakemake.input.summary)[0])
    days = test_batch(read_dataset(Path(snakemake.input.inputs)), params.batch, params.batches)
    found = read_json(Path(snakemake.input.sizes))["targets"]
    modules = next(each["modules"] for each in found if each["target"] == params.target)
    write_dataset(
        Path(snakemake.output[0]), replay(system, aged_fleet(system, modules, summary), days)
    )
