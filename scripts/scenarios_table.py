import json
from pathlib import Path

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.files import write_csv
from tiestore.results.answer import load_answer
from tiestore.results.assessment import Risk
from tiestore.studies.business_case import savings_table
from tiestore.studies.scenarios import Point, scenarios_table

snakemake: Snakemake

with job(snakemake):
    points = [Point(*each) for each in json.loads(snakemake.params.points)]
    answers = [load_answer(file) for file in paths(snakemake.input.sizings)]
    risks = [Risk.load(file) for file in paths(snakemake.input.assessments)]
    table = scenarios_table(points, answers, risks, snakemake.params.regions)
    by_label = {point.label: answer for point, answer in zip(points, answers, strict=True)}
    write_csv(Path(snakemake.output[0]), table)
    write_csv(Path(snakemake.output[1]), savings_table("scenario_name", by_label))
