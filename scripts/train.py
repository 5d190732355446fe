from pathlib import Path

from job import job
from snakemake.iocontainers import Snakemake

from tiestore.forecast.training import train_region
from tiestore.formats.files import read_dataset, write_dataset
from tiestore.schema.forecast import Forecast

snakemake: Snakemake

with job(snakemake):
    params = snakemake.params
    history = read_dataset(Path(snakemake.input.history))
    settings = Forecast.model_validate_json(params.forecast)
    forecasts = train_region(
        history, params.region, settings, params.seed, Path(snakemake.output.model)
    )
    write_dataset(Path(snakemake.output.forecasts), forecasts)
