from pathlib import Path

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.case import Case
from tiestore.formats.files import read_dataset
from tiestore.results.answer import load_answer
from tiestore.results.plan import Plan
from tiestore.sizing.recommend.staged import Schedules

snakemake: Snakemake

with job(snakemake):
    given, wanted = snakemake.input, snakemake.wildcards
    schedules = Schedules(
        Case.load(paths(given.case)[0]),
        load_answer(Path(given.bound)),
        Plan.load(paths(given.first)[0].parent),
        next(map(load_answer, paths(given.baseline)), None),
    )
    plan = schedules.replay(wanted.schedule, int(wanted.year), read_dataset(Path(given.inputs)))
    plan.save(Path(snakemake.output[0]).parent)
