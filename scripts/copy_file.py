from pathlib import Path

from job import job
from snakemake.iocontainers import Snakemake

from tiestore.errors import InputError
from tiestore.fingerprint import content_digest
from tiestore.formats.files import atomic_path
from tiestore.runs.receipts import DIGEST_MEMORY

snakemake: Snakemake

with job(snakemake):
    copy = Path(snakemake.output[0])
    if copy.name not in snakemake.config["originals"]:
        raise InputError(f"{copy} is a copy of no file that these targets need. Ask for a case.")
    original = Path(snakemake.config["originals"][copy.name])
    with atomic_path(copy) as partial:
        partial.write_bytes(original.read_bytes())
        if content_digest([original], DIGEST_MEMORY) != copy.name.partition(".")[0]:
            raise InputError(f"{original} changed during the run. Run again.")
