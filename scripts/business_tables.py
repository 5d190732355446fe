from pathlib import Path

from job import by_stem, job, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.case import Case
from tiestore.formats.files import write_csv
from tiestore.results.answer import load_answer
from tiestore.schema.finance import Financing
from tiestore.studies.business_case import business_tables

snakemake: Snakemake

with job(snakemake):
    given, params = snakemake.input, snakemake.params
    tables = business_tables(
        load_answer(Path(given.recommended)),
        dict(zip(params.designs, map(load_answer, paths(given.designs)), strict=True)),
        Case.load(paths(given.case)[0]).system,
        Financing.model_validate_json(params.financing),
    )
    for name, file in by_stem(snakemake.output).items():
        write_csv(file, tables[name])
