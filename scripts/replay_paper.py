from pathlib import Path

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.case import Case
from tiestore.formats.files import read_dataset, read_json
from tiestore.sizing.recommend.recommendation import on_the_same_terms

snakemake: Snakemake

with job(snakemake):
    plan = on_the_same_terms(
        Case.load(paths(snakemake.input.case)[0]),
        next(map(read_dataset, paths(snakemake.input.inputs)), None),
        read_json(paths(snakemake.input.planned)[0]),
        read_json(Path(snakemake.input.recommended)),
    )
    plan.save(Path(snakemake.output[0]).parent)
