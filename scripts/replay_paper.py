from pathlib import Path

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.case import Case
from tiestore.formats.files import read_dataset
from tiestore.results.answer import load_answer
from tiestore.sizing.recommend.designs import on_the_same_terms
from tiestore.sizing.recommend.under_bound import kept_if_under_bound

snakemake: Snakemake

folder = Path(snakemake.output[0]).parent
with job(snakemake), kept_if_under_bound(folder):
    plan = on_the_same_terms(
        Case.load(paths(snakemake.input.case)[0]),
        next(map(read_dataset, paths(snakemake.input.inputs)), None),
        load_answer(paths(snakemake.input.planned)[0]),
        load_answer(Path(snakemake.input.recommended)),
    )
    plan.save(folder)
