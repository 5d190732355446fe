from pathlib import Path

from job import job, log, paths
from snakemake.iocontainers import Snakemake

from tiestore.adequacy.assess import Assessor
from tiestore.adequacy.tally import Tally
from tiestore.formats.case import Case
from tiestore.formats.files import read_json
from tiestore.results.answer import load_answer
from tiestore.results.assessment import Assessment
from tiestore.schema.outages import Adequacy

snakemake: Snakemake

with job(snakemake):
    plan = load_answer(Path(snakemake.input.summary)), snakemake.input.summary
    if plan[0].solved:
        case = Case.load(paths(snakemake.input.case)[0])
        settings = Adequacy.model_validate_json(snakemake.params.settings)
        batches = [Tally.from_json(read_json(file)) for file in paths(snakemake.input.batches)]
        assessor = Assessor(case, plan, settings, snakemake.params.seed, snakemake.threads)
        assessment = assessor.assess(batches)
    else:
        log.info("%s has no sizes to assess", plan[1])
        assessment = Assessment.of_no_plan()
    assessment.save(Path(snakemake.output[0]).parent)
