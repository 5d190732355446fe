from pathlib import Path

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.finance.business_case import with_business_case
from tiestore.formats.case import Case
from tiestore.formats.files import read_csv
from tiestore.results.answer import load_answer
from tiestore.results.plan import Plan
from tiestore.schema.sizing import Sizing
from tiestore.sizing.recommend.staged import Schedules
from tiestore.sizing.recommend.under_bound import kept_if_under_bound

snakemake: Snakemake
folder = Path(snakemake.output[0]).parent
with job(snakemake), kept_if_under_bound(folder):
    given = snakemake.input
    case, bound = Case.load(paths(given.case)[0]), Plan.load(paths(given.bound)[0].parent)
    replays: dict[str, dict[int, Plan]] = {}
    for stage in dict.fromkeys(file.parent for file in paths(given.stages)):
        replays.setdefault(stage.parent.name, {})[int(stage.name)] = Plan.load(stage)
    first, bare = Plan.load(Path(given.first).parent), load_answer(Path(given.baseline))
    found = Schedules(case, bound.answer, first, bare).recommendation(
        bound,
        read_csv(Path(given.replays)),
        replays,
        Sizing.model_validate_json(snakemake.params.settings),
    )
    with_business_case(case, found).save(folder)
