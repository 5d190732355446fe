import re

import pytest

RUN = ("run", "sizing", "adequacy", "--dry-run", "--cores", 4)


def asked(study, years, *words):
    """Each rule's memory and time, had the history been found this long."""
    table = study.results / "tables" / "data_quality.csv"
    table.parent.mkdir(parents=True, exist_ok=True)
    table.write_text(f"series,hours_read\nload,{years * 8760}\nwind,{40 * 8760}\n")
    jobs = re.findall(
        r"^rule (\w+):.*?resources: (.*?)$", study.tiestore(*RUN, *words), re.M | re.S
    )
    return {
        rule: [
            int(each) for key in ("mem_mb", "runtime") for each in re.findall(rf"{key}=(\d+)", text)
        ]
        for rule, text in jobs
    }


@pytest.mark.slow
def test_jobs_ask_for_what_a_long_or_wide_study_was_measured_to_need(fresh):
    long = asked(fresh, 30, "--config", "sizing={replays: 14}")
    # The default system takes 720 MB for a year and 1,800 for ten; a year's replay takes 17 s.
    needed_mb = 720 + 29 * (1800 - 720) / 9
    for rule in ("bound", "recommend"):
        assert 1.5 * needed_mb < long[rule][0] < 3 * needed_mb
    assert long["recommend"][1] > 2 * 30 * 14 * 17 / 60
    assert 550 < long["train"][0] < 2000

    links = ", ".join(
        f'{{name: l{n}, from: city, to: "=Nord <b>&$x$/{{é}}", max_mw: 9}}' for n in range(8)
    )
    wide = asked(fresh, 1, "--config", f"links=[{links}]")
    # Fifteen parts, against the default study's seven.
    assert (wide["bound"][0], wide["train"][0]) == (round(2000 + 250 * (15 / 7 - 1)), 1500)
