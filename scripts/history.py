from pathlib import Path

from job import job
from snakemake.iocontainers import Snakemake

from tiestore.formats.files import write_csv, write_dataset
from tiestore.history.build import build_history
from tiestore.schema.history import History

snakemake: Snakemake

with job(snakemake):
    settings = History.model_validate_json(snakemake.params.history)
    history, quality = build_history(settings, Path(snakemake.params.folder))
    write_dataset(Path(snakemake.output.history), history)
    write_csv(Path(snakemake.output.quality), quality)
