from pathlib import Path

from job import job
from snakemake.iocontainers import Snakemake

from tiestore.forecast.intervals import error_bounds
from tiestore.formats.files import read_dataset, write_dataset
from tiestore.operate.replay.days import replay_inputs
from tiestore.schema.forecast import Intervals

snakemake: Snakemake

with job(snakemake):
    params = snakemake.params
    forecasts = read_dataset(Path(snakemake.input.forecasts))
    settings = Intervals.model_validate_json(params.intervals)
    bounds = error_bounds(forecasts, settings, [params.confidence], params.seed)
    write_dataset(Path(snakemake.output[0]), replay_inputs(forecasts, bounds))
