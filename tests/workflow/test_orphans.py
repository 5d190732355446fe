"""No work outlives its run, and nothing that was made from other inputs is kept."""

import os
from types import SimpleNamespace

import psutil
import pytest
from processes import survivors

from tiestore import TiestoreError
from tiestore.formats import files
from tiestore.runs import lease as leases


@pytest.mark.slow
@pytest.mark.parametrize("victim", ["tiestore run", "snakemake"])
def test_a_job_ends_when_one_process_above_it_is_killed(fresh, victim):
    with fresh.copied_code() as code:
        endless = "from job import job\nwith job(snakemake):\n print('begun', flush=True)\n"
        (code / "scripts" / "history.py").write_text(endless + " __import__('time').sleep(600)")
        with fresh.start("run", fresh.target("work/history.nc"), "--cores", 1) as run:
            assert any("begun" in line for line in run.stdout)
            below = psutil.Process(run.pid).children(recursive=True)
            snakemake = next(each for each in below if "tiestore.runs" in each.cmdline())
            (snakemake if victim == "snakemake" else run).kill()
            assert survivors(below) == []


@pytest.mark.slow
def test_a_result_of_other_inputs_is_made_again_however_it_got_there(fresh, monkeypatch):
    table = fresh.target("tables/data_quality.csv")
    other = ("--config", "history={regions: {city: {load: {peak_mw: 999}}}}")
    on_a_node = ("run", table, "--cores", 1, "--force", "--mode", "remote", "--no-hooks", *other)
    fresh.tiestore("run", table)
    right = (fresh.folder / table).read_bytes()

    # A job that leaves the queue after its run has died touches nothing.
    monkeypatch.setenv(leases.LEASE_VARIABLE, "of-a-dead-run")
    assert "is over" in fresh.tiestore(*on_a_node, code=1)
    assert (fresh.folder / table).read_bytes() == right

    # One that read another config is found out, though Snakemake's records say that all is well.
    monkeypatch.delenv(leases.LEASE_VARIABLE)
    fresh.tiestore(*on_a_node)
    wrong = (fresh.folder / table).read_bytes()
    assert wrong != right
    fresh.tiestore("run", table)
    assert (fresh.folder / table).read_bytes() == right

    (fresh.folder / table).write_bytes(wrong)
    assert "is not as its job left it" in fresh.tiestore("run", table)
    assert (fresh.folder / table).read_bytes() == right


def test_a_job_of_an_earlier_run_cannot_finish_a_file(tmp_path, monkeypatch):
    result = tmp_path / "summary.json"
    monkeypatch.setattr(files, "_lease", leases.take_lease(tmp_path))
    files.write_text(result, "in time")
    with pytest.raises(TiestoreError), files.atomic_path(result) as partial:
        partial.write_text("overtaken")
        leases.take_lease(tmp_path)
        assert not partial.exists()
    with pytest.raises(TiestoreError, match="its run is over"):
        files.write_text(result, "late")
    assert result.read_text() == "in time"


def test_a_lease_lapses_only_once_nobody_renews_it(tmp_path, monkeypatch):
    lease, now = tmp_path / "lease", [0]
    lease.touch()

    def sleep(seconds):
        now[0] += seconds
        if now[0] <= 1000 and now[0] % 100 == 0:
            # By the other machine's clock, which is far behind.
            os.utime(lease, (now[0], now[0]))

    monkeypatch.setattr(leases, "time", SimpleNamespace(monotonic=lambda: now[0], sleep=sleep))
    leases.wait_for_lapse(lease)
    assert now[0] == 1000 + 300
    lease.unlink()
    leases.wait_for_lapse(lease)
    assert now[0] == 1300
