from pathlib import Path

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.files import read_csv, write_csv
from tiestore.results.answer import load_answer
from tiestore.studies.sizing import answers_table

snakemake: Snakemake

with job(snakemake):
    given, labels = snakemake.input, ("bound", "recommendation", "paper's plan")
    answers = dict(zip(labels, map(load_answer, paths(given.summaries)), strict=True))
    write_csv(Path(snakemake.output[0]), answers_table(answers))
    write_csv(Path(snakemake.output[1]), read_csv(Path(given.replays)))
