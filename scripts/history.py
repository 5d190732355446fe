from pathlib import Path

from job import job
from snakemake.iocontainers import Snakemake

from tiestore.errors import InputError
from tiestore.fingerprint import content_digest
from tiestore.formats.files import write_csv, write_dataset
from tiestore.history.build import build_history
from tiestore.history.sources import source_files
from tiestore.runs.receipts import DIGEST_MEMORY
from tiestore.schema.history import History

snakemake: Snakemake

with job(snakemake):
    settings = History.model_validate_json(snakemake.params.history)
    folder = Path(snakemake.config["study_folder"])
    history, quality = build_history(settings, folder)
    if content_digest(source_files(settings, folder), DIGEST_MEMORY) != snakemake.params.files:
        raise InputError("a file of the history changed while it was being read. Run again.")
    write_dataset(Path(snakemake.output.history), history)
    write_csv(Path(snakemake.output.quality), quality)
