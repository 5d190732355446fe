from pathlib import Path

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.case import Case
from tiestore.formats.files import read_csv, read_json, write_csv
from tiestore.studies.sizing import answers_table

snakemake: Snakemake

with job(snakemake):
    given, labels = snakemake.input, ("bound", "recommendation", "paper's plan")
    summaries = dict(zip(labels, map(read_json, paths(given.summaries)), strict=True))
    write_csv(Path(snakemake.output[0]), answers_table(Case.load(paths(given.case)[0]), summaries))
    write_csv(Path(snakemake.output[1]), read_csv(Path(given.replays)))
