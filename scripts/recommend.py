from pathlib import Path

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.finance.business_case import with_business_case
from tiestore.formats.case import Case
from tiestore.formats.files import read_dataset
from tiestore.results.plan import Plan
from tiestore.schema.sizing import Sizing
from tiestore.sizing.recommend.recommendation import recommend
from tiestore.sizing.recommend.under_bound import kept_if_under_bound

snakemake: Snakemake

# The worker processes import this file too.
if __name__ == "__main__":
    folder = Path(snakemake.output[0]).parent
    with job(snakemake), kept_if_under_bound(folder):
        case = Case.load(paths(snakemake.input.case)[0])
        recommendation = recommend(
            case,
            next(map(read_dataset, paths(snakemake.input.inputs)), None),
            Plan.load(paths(snakemake.input.bound)[0].parent),
            Sizing.model_validate_json(snakemake.params.settings),
            snakemake.threads,
        )
        with_business_case(case, recommendation).save(folder)
