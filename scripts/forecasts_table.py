from pathlib import Path

from job import job
from snakemake.iocontainers import Snakemake

from tiestore.forecast.baselines import forecast_scores
from tiestore.formats.files import read_dataset, write_csv

snakemake: Snakemake

with job(snakemake):
    history = read_dataset(Path(snakemake.input.history))
    forecasts = read_dataset(Path(snakemake.input.forecasts))
    write_csv(Path(snakemake.output[0]), forecast_scores(history, forecasts, snakemake.params.seed))
