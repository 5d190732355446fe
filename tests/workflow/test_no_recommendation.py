"""The recommendation needs nothing of the paper's plan, which never stands in for it."""

import pytest

pytestmark = pytest.mark.xdist_group("workflow")


def test_the_target_sizing_needs_no_job_of_the_papers(fresh):
    jobs = fresh.tiestore("run", "sizing", "--dry-run", "--quiet", "rules").split()
    assert {"recommend", "sizing_page"} <= set(jobs)
    assert not {"solve", "select_days", "write_case", "replay_paper"} & set(jobs)


@pytest.mark.slow
def test_a_run_whose_sizing_fails_ends_with_that(built):
    (built.folder / "broken.py").write_text(
        "def extra_functionality(model, case):\n"
        "    if case.is_history:\n"
        "        raise ValueError('no such rule')\n"
    )
    targets = [built.target(f"{name}/summary.json") for name in ("sizing", "plans/base")]
    with built.restored():
        text = built.tiestore("run", *targets, "--config", "extra_functionality=broken.py", code=1)
    verdict, error, log = text.splitlines()[-3:]
    assert verdict == "There is no recommendation: a job that it needs failed."
    assert "no such rule" in error
    assert log.endswith("bound.log")
    assert "typical days) builds" in text
    assert "optimal" not in text
