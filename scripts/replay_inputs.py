from pathlib import Path

from job import job
from snakemake.iocontainers import Snakemake

from tiestore.forecast.intervals import error_bounds
from tiestore.formats.files import read_dataset, write_dataset
from tiestore.history.named import with_named_series
from tiestore.schema.forecast import Intervals
from tiestore.typical_days.day_ahead.days import replay_inputs

snakemake: Snakemake

with job(snakemake):
    params = snakemake.params
    forecasts = read_dataset(Path(snakemake.input.forecasts))
    settings = Intervals.model_validate_json(params.intervals)
    bounds = error_bounds(forecasts, settings, [params.confidence], params.seed)
    history = read_dataset(Path(snakemake.input.history))
    inputs = with_named_series(replay_inputs(forecasts, bounds), history)
    write_dataset(Path(snakemake.output[0]), inputs)
