from pathlib import Path

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.finance.business_case import against_the_same_baseline
from tiestore.formats.case import Case
from tiestore.formats.files import read_dataset
from tiestore.results.answer import load_answer
from tiestore.results.designs import design_sizes
from tiestore.schema.designs import Design
from tiestore.sizing.recommend.designs import replay_design
from tiestore.sizing.recommend.under_bound import kept_if_under_bound

snakemake: Snakemake
folder = Path(snakemake.output[0]).parent
with job(snakemake), kept_if_under_bound(folder):
    case = Case.load(paths(snakemake.input.case)[0])
    design = Design.model_validate_json(snakemake.params.design)
    recommended = load_answer(Path(snakemake.input.recommended))
    plan = replay_design(
        case,
        read_dataset(Path(snakemake.input.inputs)),
        design_sizes(design, case.system, "designs"),
        recommended,
    )
    against_the_same_baseline(case, plan, recommended).save(folder)
