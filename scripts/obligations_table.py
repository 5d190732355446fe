from pathlib import Path

from job import job
from snakemake.iocontainers import Snakemake

from tiestore.formats.files import write_csv
from tiestore.report.trade import obligations_table
from tiestore.results.answer import load_answer

snakemake: Snakemake

with job(snakemake):
    answer = load_answer(Path(snakemake.input[0]))
    write_csv(Path(snakemake.output[0]), obligations_table(answer.evaluation))
