from pathlib import Path

import pandas as pd
from job import by_stem, job, log, paths
from snakemake.iocontainers import Snakemake

from tiestore.adequacy.assess import Assessment, Assessor
from tiestore.adequacy.given_sizes import read_summary
from tiestore.adequacy.tally import Tally
from tiestore.formats.case import Case
from tiestore.formats.files import read_json
from tiestore.results.plan import SOLVED
from tiestore.schema.outages import Adequacy

snakemake: Snakemake

with job(snakemake):
    plan = read_summary(Path(snakemake.input.summary))
    if plan[0]["status"] in SOLVED:
        case = Case.load(paths(snakemake.input.case)[0])
        settings = Adequacy.model_validate_json(snakemake.params.settings)
        batches = [Tally.from_json(read_json(file)) for file in paths(snakemake.input.batches)]
        assessor = Assessor(case, plan, settings, snakemake.params.seed, snakemake.threads)
        assessment = assessor.assess(batches)
    else:
        log.info("%s has no sizes to assess", plan[1])
        empty = dict.fromkeys(by_stem(snakemake.output.tables), pd.DataFrame(columns=["note"]))
        assessment = Assessment({"status": "no_plan"}, empty)
    assessment.save(Path(snakemake.output[0]).parent)
