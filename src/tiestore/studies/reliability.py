"""Storage sized on training days to serve a share of days, and then tried on the test days."""

import numpy as np
import pandas as pd
import xarray as xr

from tiestore.formats.case import Case
from tiestore.results.sizes import Sizes
from tiestore.schema.outages import Standard
from tiestore.simulate.settings import Policy
from tiestore.sizing.recommend.history_case import dates_of, on_days
from tiestore.sizing.recommend.targets import days_served, size_for_targets
from tiestore.sizing.recommend.trials import Trial, trials_of
from tiestore.studies.held_out.days import peak_mw, real_days, test_batch
from tiestore.studies.held_out.foresight import DayForesight
from tiestore.studies.held_out.record import record_of
from tiestore.studies.held_out.scores import replay_scores
from tiestore.studies.replay import scores_of
from tiestore.studies.rows import Swept, size_columns, sweep_table
from tiestore.verify.audit import tolerance_mw

_WEEK = 7


def reliability_table(
    case: Case,
    inputs: xr.Dataset,
    days: xr.Dataset,
    targets: list[float],
    main_target: float,
    most_days: int,
    threads: int = 1,
) -> pd.DataFrame:
    """``inputs`` are the operator's, and ``days`` those of the paper's replay.

    Every figure from the column ``days`` on is of the test days.
    """
    training = search_days(days, most_days)
    searched = on_days(_load_first(case), training["day"].values)
    with trials_of(searched, inputs, threads) as trials:
        found = size_for_targets(trials, targets, _careful(inputs), threads)
    rows, scores = [], {}
    for sized in found:
        sizes, mwh = sized.trial.sizes, sized.trial.sizes.storage_mwh
        if mwh not in scores:
            scores[mwh] = replay_scores(on_test_days(case, inputs, days, sizes)[1])
        rows.append(
            {
                "target": sized.target,
                "is_main_target": sized.target == main_target,
                **size_columns(sizes, list(case.system.regions)),
                "training_days": training.sizes["day"],
                "training_days_served": days_served(sized.trial),
                "reached_in_training": sized.is_reached,
                **scores[mwh],
                "met_on_test_days": scores[mwh]["days_served"] >= sized.target,
                "note": ""
                if sized.is_reached
                else _describe_shortfall(searched, training, sized.trial),
            }
        )
    return pd.DataFrame(rows)


def reliability_plans_table(
    case: Case, inputs: xr.Dataset, days: xr.Dataset, plans: dict[str, Swept]
) -> pd.DataFrame:
    """The plans' storage on the test days, run as the sizes for a target are."""
    table = sweep_table("label", plans, list(case.system.regions))
    answers = (swept.plan.optimised for swept in plans.values())
    records = (
        on_test_days(case, inputs, days, each.sizes.for_system(case.system))[1]
        if each.solved
        else None
        for each in answers
    )
    scores = pd.DataFrame([scores_of(record) for record in records], dtype=float)
    return pd.concat([table.filter(regex="^(label|plan|status|storage_mwh.*)$"), scores], axis=1)


def search_days(days: xr.Dataset, most: int) -> xr.Dataset:
    """The training days, or evenly spread weeks of them if there are more than ``most``."""
    training = days.isel(day=~days["is_test"].values)
    count = training.sizes["day"]
    if count <= most:
        return training
    firsts = np.linspace(0, count - _WEEK, most // _WEEK).round().astype(int)
    return training.isel(day=np.unique(firsts[:, None] + np.arange(_WEEK)))


def on_test_days(
    case: Case, inputs: xr.Dataset, days: xr.Dataset, sizes: Sizes
) -> tuple[Sizes, xr.Dataset]:
    """The sizes with the capacity that ageing leaves them, and the record of each hour."""
    days = test_batch(days)
    case = on_days(_load_first(case), days["day"].values)
    with trials_of(case, inputs) as trials:
        replay = trials.settled(*trials.run([(sizes, _careful(inputs))])).replay
    return replay.sizes, record_of(case.system, replay.sizes, days, [(case, replay)])


def _load_first(case: Case) -> Case:
    """With no price on lost load, the operator sheds only what it must."""
    system = case.system.changed(economics={"lost_load_cost_per_mwh": None}).with_functions()
    return Case(system.model_copy(update={"reliability": Standard()}), case.days)


def _careful(inputs: xr.Dataset) -> Policy:
    return Policy(float(inputs["level"].max()), keeps_full=True)


def _describe_shortfall(case: Case, days: xr.Dataset, trial: Trial) -> str:
    day, failing, log = trial.short_mwh.argmax(), np.flatnonzero(trial.short_mwh), trial.replay.log
    short_mw = (log["energy_short"] + log["export_short"])[24 * day : 24 * day + 24]
    hour, region = np.unravel_index(short_mw.argmax(), short_mw.shape)
    foresight, real = (
        DayForesight(case.system, trial.sizes, peak_mw(days)),
        real_days(case.system, days),
    )
    hopeless = sum(
        foresight.lost_mwh(real[index]) > tolerance_mw(case.peak_mw) for index in failing
    )
    return (
        f"With the most storage allowed, {len(failing)} of {len(real)} training days still lose "
        f"load. The worst, {dates_of(case)[day]}, lacks {trial.short_mwh[day]:,.0f} MWh, and "
        f"{short_mw.max():,.0f} MW in {sorted(case.system.regions)[region]} at hour {hour}. Even "
        f"known in advance and begun with full storage, {hopeless} of them would fail: those need "
        "more firm generation, max_modules or room on the link. Any others need more energy to "
        "charge from, or a higher sizing.confidence so that more units are committed."
    )
