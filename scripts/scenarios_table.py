import json
from pathlib import Path

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.files import write_csv
from tiestore.studies.scenarios import Point, scenarios_table

snakemake: Snakemake

with job(snakemake):
    points = [Point(*each) for each in json.loads(snakemake.params.points)]
    sizings, assessments = paths(snakemake.input.sizings), paths(snakemake.input.assessments)
    table = scenarios_table(points, sizings, assessments, snakemake.params.regions)
    write_csv(Path(snakemake.output[0]), table)
