from pathlib import Path

from job import job
from snakemake.iocontainers import Snakemake

from tiestore.forecast.comparison import interval_scores
from tiestore.formats.files import read_dataset, write_csv, write_dataset
from tiestore.schema.forecast import Intervals

snakemake: Snakemake

with job(snakemake):
    params = snakemake.params
    forecasts = read_dataset(Path(snakemake.input.forecasts))
    settings = Intervals.model_validate_json(params.intervals)
    table, bounds = interval_scores(
        forecasts, settings, params.confidence, params.levels, params.seed
    )
    write_csv(
        Path(snakemake.output.table),
        table.assign(is_base_level=table["level"] == params.confidence),
    )
    write_dataset(Path(snakemake.output.bounds), bounds)
