from pathlib import Path

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.case import Case
from tiestore.formats.files import read_dataset, write_csv
from tiestore.results.plan import Plan
from tiestore.typical_days.error_sampling import draw_errors
from tiestore.typical_days.monte_carlo import monte_carlo

snakemake: Snakemake

with job(snakemake):
    case = Case.load(paths(snakemake.input.case)[0])
    plan = Plan.load(paths(snakemake.input.plan)[0].parent)
    bounds = read_dataset(Path(snakemake.input.bounds))
    errors_mw = draw_errors(bounds, snakemake.params.scenarios, snakemake.params.seed)
    write_csv(Path(snakemake.output[0]), monte_carlo(case, plan, errors_mw))
