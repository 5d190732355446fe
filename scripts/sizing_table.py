from pathlib import Path

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.files import read_csv, write_csv
from tiestore.results.answer import load_answer
from tiestore.studies.sizing import answers_table

snakemake: Snakemake

with job(snakemake):
    given = snakemake.input
    bound, recommended = map(load_answer, paths(given.summaries))
    designs = dict(
        zip(snakemake.params.designs, map(load_answer, paths(given.designs)), strict=True)
    )
    write_csv(Path(snakemake.output[0]), answers_table(bound, recommended, designs))
    write_csv(Path(snakemake.output[1]), read_csv(Path(given.replays)))
