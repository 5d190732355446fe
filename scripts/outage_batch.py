from pathlib import Path

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.adequacy.assess import Assessor
from tiestore.formats.case import Case
from tiestore.formats.files import write_json
from tiestore.results.answer import load_answer
from tiestore.schema.outages import Adequacy

snakemake: Snakemake

with job(snakemake):
    plan, tally = (load_answer(Path(snakemake.input.summary)), snakemake.input.summary), {}
    if plan[0].solved:
        case = Case.load(paths(snakemake.input.case)[0])
        settings = Adequacy.model_validate_json(snakemake.params.settings)
        assessor = Assessor(case, plan, settings, snakemake.params.seed, snakemake.threads)
        batch, batches = int(snakemake.wildcards.batch), int(snakemake.wildcards.batches)
        tally = assessor.batch(batch, batches).as_json()
    write_json(Path(snakemake.output[0]), tally)
