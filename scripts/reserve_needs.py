from pathlib import Path

from job import job
from snakemake.iocontainers import Snakemake

from tiestore.forecast.typical_bounds import typical_days_at
from tiestore.formats.files import read_dataset, write_dataset
from tiestore.schema.forecast import Intervals

snakemake: Snakemake

with job(snakemake):
    params = snakemake.params
    forecasts = read_dataset(Path(snakemake.input.forecasts))
    selection = read_dataset(Path(snakemake.input.selection))
    settings = Intervals.model_validate_json(params.intervals)
    level = params.level and round(params.level, 12)
    write_dataset(
        Path(snakemake.output[0]),
        typical_days_at(forecasts, selection, settings, level, params.seed),
    )
