"""Replay the test days with storage sizes that the user names."""

import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from tiestore.formats.case import Case
from tiestore.formats.files import read_dataset, read_json, write_csv, write_json
from tiestore.formats.plan import SOLVED
from tiestore.formats.sizes import Sizes
from tiestore.operate.replay.days import consecutive_runs, test_batch
from tiestore.operate.replay.fleets import sized_like
from tiestore.operate.replay.record import replay
from tiestore.operate.replay.scores import replay_scores
from tiestore.studies.replay import join_records

_WORST_DAYS = 5


def replay_named_sizes(
    modules: dict[tuple[str, str], int],
    case: Path,
    summary: Path,
    inputs: Path,
    cores: int | None,
    out: Path | None,
) -> str:
    """Returns the result in a few lines of text."""
    system = Case.load(case).system
    base = read_json(summary)
    sizes = sized_like(
        system, modules, Sizes.of_summary(system, base) if base["status"] in SOLVED else None
    )
    days = test_batch(read_dataset(inputs))
    runs = [days.isel(day=run) for run in consecutive_runs(days["day"].values)]
    with ProcessPoolExecutor(
        min(cores or os.cpu_count() or 1, len(runs)), get_context("spawn")
    ) as pool:
        record = join_records(list(pool.map(partial(replay, system, sizes), runs)))
    scores = replay_scores(record)
    if out:
        hourly = [name for name, values in record.items() if "hour" in values.dims]
        write_csv(
            out / "hours.csv", record[hourly].to_dataframe().reset_index().drop(columns="is_test")
        )
        storage = sizes.summary(system)["storage"]
        totals = {name: size["modules"] for name, size in storage.items()}
        write_json(out / "scores.json", {"modules": totals, "storage": storage, **scores})

    def served(what: str) -> str:
        share, low, high = (scores[f"{what}_served{end}"] for end in ("", "_low", "_high"))
        return f"{share:.1%} (95% interval {low:.1%} to {high:.1%})"

    lost_mwh = record["lost_mw"].sum(["hour", "region"]).to_series().nlargest(_WORST_DAYS)
    worst = [f"{day:%Y-%m-%d} ({mwh:,.0f} MWh)" for day, mwh in lost_mwh.items() if mwh >= 0.5]
    lines = {
        "Test days": f"{scores['days']}",
        "Days served": f"{served('days')}; perfect foresight {scores['foresight_days_served']:.1%}",
        "Hours served": served("hours"),
        "Lost load": f"{scores['lost_mwh_per_year']:,.0f} MWh a year; perfect foresight "
        f"{scores['foresight_lost_mwh_per_year']:,.0f}",
        "Curtailed": f"{scores['curtailed_mwh_per_year']:,.0f} MWh a year",
        "Realised cost": f"{scores['realised_cost']:,.0f} {system.economics.currency} a year",
        "Worst days": ", ".join(worst) or "none lost load",
    }
    return "\n".join(f"{label:<14} {text}" for label, text in lines.items())
