from pathlib import Path

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.case import Case
from tiestore.formats.files import write_json
from tiestore.results.answer import load_answer
from tiestore.sizing.recommend.staged import size_baseline

snakemake: Snakemake

with job(snakemake):
    case, bound = Case.load(paths(snakemake.input.case)[0]), Path(snakemake.input.bound)
    bare = size_baseline(case, load_answer(bound), snakemake.threads)
    write_json(Path(snakemake.output[0]), bare.stored())
