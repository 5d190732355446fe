from pathlib import Path

from job import job
from snakemake.iocontainers import Snakemake

from tiestore.forecast.typical_bounds import typical_days_at
from tiestore.formats.files import read_dataset, write_dataset
from tiestore.schema.forecast import Intervals
from tiestore.studies.large_forecasts import enlarge_forecasts

snakemake: Snakemake

with job(snakemake):
    params = snakemake.params
    sending, receiving = params.ends[0]
    forecasts = read_dataset(Path(snakemake.input.forecasts))
    enlarged = enlarge_forecasts(forecasts, sending, receiving, params.peaks_mw)
    selection = read_dataset(Path(snakemake.input.selection))
    settings = Intervals.model_validate_json(params.intervals)
    write_dataset(
        Path(snakemake.output[0]),
        typical_days_at(enlarged, selection, settings, params.level, params.seed),
    )
