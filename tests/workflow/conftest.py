import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
from tiny_study import write_tiny_study

ROOT = Path(__file__).parents[2]
WARM_JOBS = Path(__file__).with_name("warm_jobs")


class Study:
    """The tiny study in a folder of its own."""

    def __init__(self, folder, warm_jobs=None):
        self.warm_jobs = warm_jobs
        self.folder = folder
        self.code = ROOT
        self.results = folder / "results" / "tiny étude"

    def create(self):
        write_tiny_study(self.folder)
        return self

    @contextmanager
    def copied_code(self):
        """Runs use a copy of the code meanwhile, which a test may change."""
        self.code = self.folder / "checkout"
        if not self.code.exists():
            for name in ("src", "workflow", "scripts", "config", "envs"):
                shutil.copytree(ROOT / name, self.code / name)
            shutil.copy(ROOT / "Snakefile", self.code)
        try:
            yield self.code
        finally:
            self.code = ROOT

    @contextmanager
    def restored(self):
        """Puts the config and all results back afterwards, with their dates."""
        kept, config = self.folder / "kept", (self.folder / "config.yaml").read_bytes()
        for name in ("results", ".snakemake"):
            shutil.copytree(self.folder / name, kept / name)
        try:
            yield
        finally:
            (self.folder / "config.yaml").write_bytes(config)
            for name in ("results", ".snakemake"):
                shutil.rmtree(self.folder / name)
                (kept / name).rename(self.folder / name)

    def start(self, *words, **keys):
        environment = os.environ | {"PYTHONPATH": str(self.code / "src")}
        environment.pop("PYTHONWARNINGS", None)
        # Or BLAS would add a thread for each core to those that are counted.
        environment["OPENBLAS_NUM_THREADS"] = "1"
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        if self.warm_jobs:
            environment["PYTHONPATH"] += f"{os.pathsep}{WARM_JOBS}"
            environment["WARM_JOBS"] = self.warm_jobs
        command = [sys.executable, "-m", "tiestore", *map(str, words)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return subprocess.Popen(command, cwd=self.folder, env=environment, **pipes, **keys)

    def tiestore(self, *words, code=0):
        process = self.start(*words)
        self.most_threads = 0
        while True:
            with suppress(subprocess.TimeoutExpired):
                text = process.communicate(timeout=1)[0]
                break
            with suppress(psutil.Error, IndexError):
                snakemake = psutil.Process(process.pid).children()[0]
                self.most_threads = max(self.most_threads, snakemake.num_threads())
        assert process.returncode == code, text[-6000:]
        assert "Traceback" not in text, text[-6000:]
        assert not re.search(r"\wWarning\b", text), text[-6000:]
        return text

    def target(self, path):
        return f"results/tiny étude/{path}"


@pytest.fixture(scope="session")
def warm_jobs():
    # A socket's path must be short, which pytest's folders are not.
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, WARM_JOBS / "server.py", f"{folder}/jobs"]
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as server:
            try:
                assert server.stdout.readline() == b"ready\n"
                yield command[-1]
            finally:
                server.terminate()


@pytest.fixture(scope="session")
def built(tmp_path_factory, warm_jobs):
    """Every rule has run, on two cores, in a path with a space and an accent."""
    study = Study(tmp_path_factory.mktemp("whole") / "mon étude", warm_jobs).create()
    study.output = study.tiestore(
        "run", "all", "plan", "sizing", "designs", "adequacy", "--cores", 2
    )
    study.snakemake_threads = study.most_threads
    study.snakemake_log = next((study.folder / ".snakemake" / "log").iterdir()).read_text()
    return study


@pytest.fixture
def fresh(tmp_path):
    """Its jobs start as a user's do."""
    return Study(tmp_path / "study").create()
