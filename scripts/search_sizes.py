from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.case import Case
from tiestore.formats.files import read_dataset, read_json, write_json
from tiestore.operate.replay.sizing import search_days, size_for_targets

snakemake: Snakemake

# The worker processes import this file too.
if __name__ == "__main__":
    with job(snakemake):
        system = Case.load(paths(snakemake.input.case)[0]).system
        summary = read_json(paths(snakemake.input.summary)[0])
        days = search_days(read_dataset(Path(snakemake.input.inputs)), snakemake.params.search_days)
        with ProcessPoolExecutor(snakemake.threads, get_context("spawn")) as pool:
            found = size_for_targets(system, summary, days, snakemake.params.targets, pool)
        write_json(Path(snakemake.output[0]), {"targets": found})
