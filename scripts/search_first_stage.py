from pathlib import Path

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.case import Case
from tiestore.formats.files import read_dataset, write_csv
from tiestore.results.plan import Plan
from tiestore.schema.sizing import Sizing
from tiestore.sizing.recommend.staged import search_first_stage

snakemake: Snakemake

# The worker processes import this file too.
if __name__ == "__main__":
    with job(snakemake):
        found = search_first_stage(
            Case.load(paths(snakemake.input.case)[0]),
            read_dataset(Path(snakemake.input.inputs)),
            Plan.load(paths(snakemake.input.bound)[0].parent),
            Sizing.model_validate_json(snakemake.params.settings),
            snakemake.threads,
        )
        write_csv(Path(snakemake.output.replays), found.replays)
        found.plan.save(Path(snakemake.output[0]).parent)
