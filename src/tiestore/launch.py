"""Find the workflow, in a checkout or inside an installed package, and start Snakemake on it."""

import json
import os
import subprocess
import sys
from pathlib import Path

from tiestore.errors import InputError
from tiestore.lifeline import tie

_CHOOSES_CORES = ("--profile", "--executor", "--jobs", "-j", "-c", "-e")


def workflow_root() -> Path:
    packaged = Path(__file__).parent / "_workflow"
    return packaged if packaged.is_dir() else Path(__file__).parents[2]


def config_file(given: str | None) -> Path | None:
    """The file given, else ``config.yaml`` in this folder, else None for the default study."""
    path = Path(given or "config.yaml")
    if given and not path.is_file():
        raise InputError(f"{path}: there is no such file. Make one with: tiestore init DIR")
    return path.resolve() if path.is_file() else None


def _check_folder() -> None:
    """Snakemake keeps its records here even in a dry run, and writes them before it reads rules."""
    records = Path(".snakemake").absolute()
    folder = records if records.exists() else records.parent
    if not os.access(folder, os.W_OK):
        raise InputError(
            f"{folder} is read-only, and a run keeps its records there. Make it writable, or run "
            "in another folder with --config FILE."
        )


def run_snakemake(
    config: Path | None,
    cores: str | None,
    others: list[str],
    overrides: list[str] | None = None,
    verbose: bool = False,
) -> int:
    root = workflow_root()
    if not any(word.startswith(("--directory", "-d")) for word in others):
        _check_folder()
    # The workflow ends by printing this command, changed to retry what ran out of time.
    again = ["tiestore", "run", *others, *(["--cores", cores] if cores else [])]
    for setting in [*([str(config)] if config else []), *(overrides or [])]:
        again += ["--config", setting]
    # `--profile slurm` means the packaged profile, unless the user has a folder of that name.
    others = [
        str(root / "workflow" / "profiles" / word)
        if (flag, word) == ("--profile", "slurm") and not Path(word).is_dir()
        else word
        for flag, word in zip(["", *others], others, strict=False)
    ]
    program = "snakemake" if verbose else "tiestore.runs"
    command = [sys.executable, "-m", program, *others, "--snakefile", str(root / "Snakefile")]
    if not any(word.startswith("--workflow-profile") for word in others):
        command += ["--workflow-profile", str(root / "workflow" / "profiles" / "default")]
    if cores or not any(word.startswith(_CHOOSES_CORES) for word in others):
        command += ["--cores", cores or "all"]
    # Snakemake reads the value as YAML, and JSON's quoting keeps any path as text.
    settings = [f"config_file={json.dumps(str(config), ensure_ascii=False)}"] if config else []
    if settings := settings + (overrides or []):
        command += ["--config", *settings]
    # Jobs call `python`, which must be this one even if its environment is not activated.
    search_path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    environment = os.environ | {"PATH": search_path, "TIESTORE_COMMAND": json.dumps(again)}
    with subprocess.Popen(command, env=environment) as snakemake:
        try:
            tie(snakemake.pid, os.getpid())
            return snakemake.wait()
        except KeyboardInterrupt:
            # Snakemake got the Ctrl-C too, and needs time to cancel its jobs.
            snakemake.wait()
            raise
        finally:
            snakemake.kill()
