"""What a job was given and what it made, as digests that the job itself notes beside the results.

Snakemake's own records go by dates, stay behind when ``results/`` is copied, and tell what a job
was meant to be given. On a cluster the job reads the config again, and may have found another.
"""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from os.path import relpath
from pathlib import Path
from typing import Any, Self

from tiestore.fingerprint import content_digest, digest_of
from tiestore.formats.files import write_text

DIGEST_MEMORY = Path(".snakemake", "tiestore", "digests")


@dataclass(frozen=True)
class Receipt:
    params: dict[str, str]
    inputs: dict[str, str]
    """By path within the results, as are the outputs."""
    outputs: dict[str, str]

    def save(self, results: Path, first_output: str) -> None:
        write_text(_receipt_file(results, first_output), json.dumps(asdict(self), indent=1))

    @classmethod
    def load(cls, results: Path, first_output: str) -> Self | None:
        """None for a result of an earlier release, or one that was never made."""
        try:
            return cls(**json.loads(_receipt_file(results, first_output).read_bytes()))
        except (OSError, ValueError, TypeError):
            return None


def discard_receipt(results: Path, first_output: str) -> None:
    _receipt_file(results, first_output).unlink(missing_ok=True)


def param_digests(params: Any) -> dict[str, str]:
    return {name: digest_of(json.dumps(value, default=str)) for name, value in params.items()}


def file_digests(results: Path, files: Iterable[str]) -> dict[str, str]:
    """Of those that exist."""
    return {
        within(results, file): content_digest([Path(file)], DIGEST_MEMORY)
        for file in files
        if Path(file).is_file()
    }


def within(results: Path, file: str) -> str:
    return Path(relpath(file, results)).as_posix()


def _receipt_file(results: Path, first_output: str) -> Path:
    return results / "work" / "receipts" / f"{digest_of(within(results, first_output))}.json"
