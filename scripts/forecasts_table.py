from pathlib import Path

from job import job

from tiestore.files import read_dataset, write_csv
from tiestore.forecast.baselines import forecast_scores

with job(snakemake):
    history = read_dataset(Path(snakemake.input.history))
    forecasts = read_dataset(Path(snakemake.input.forecasts))
    write_csv(Path(snakemake.output[0]), forecast_scores(history, forecasts, snakemake.params.seed))
