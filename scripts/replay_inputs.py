from pathlib import Path

from job import job
from snakemake.iocontainers import Snakemake

from tiestore.formats.files import read_dataset, write_dataset
from tiestore.schema.forecast import Intervals
from tiestore.studies.real_days import real_day_inputs

snakemake: Snakemake

with job(snakemake):
    params = snakemake.params
    forecasts = read_dataset(Path(snakemake.input.forecasts))
    settings = Intervals.model_validate_json(params.intervals)
    history = read_dataset(Path(snakemake.input.history))
    inputs = real_day_inputs(forecasts, history, settings, params.confidence, params.seed)
    write_dataset(Path(snakemake.output[0]), inputs)
