from pathlib import Path

from job import job
from snakemake.iocontainers import Snakemake

from tiestore.formats.files import read_dataset, write_csv
from tiestore.studies.reserve_duration import reserve_duration_table
from tiestore.typical_days.error_sampling import draw_errors

snakemake: Snakemake

with job(snakemake):
    bounds = read_dataset(Path(snakemake.input.bounds))
    sampled_mw = draw_errors(bounds, snakemake.params.scenarios, snakemake.params.seed)
    real_mw = read_dataset(Path(snakemake.input.forecasts))["error_mw"]
    write_csv(Path(snakemake.output[0]), reserve_duration_table(sampled_mw, real_mw))
