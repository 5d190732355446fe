from pathlib import Path

from job import job
from snakemake.iocontainers import Snakemake

from tiestore.forecast.typical_days import select_days
from tiestore.formats.files import read_dataset, write_dataset
from tiestore.schema.forecast import TypicalDays

snakemake: Snakemake

with job(snakemake):
    forecasts = read_dataset(Path(snakemake.input.forecasts))
    settings = TypicalDays.model_validate_json(snakemake.params.typical_days)
    write_dataset(
        Path(snakemake.output[0]), select_days(forecasts, settings, snakemake.params.seed)
    )
