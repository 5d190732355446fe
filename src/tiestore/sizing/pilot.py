"""A first answer from a few days, so that the whole history starts near its own.

A yearly rule's price moves every hour, which makes a poor first guess at it dear.
"""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from tiestore.formats.case import Case
from tiestore.formats.hours_table import HOURS_A_YEAR
from tiestore.model.builder import Line
from tiestore.results.project import Project
from tiestore.sizing.benders import tuning
from tiestore.sizing.benders.bands import Bands
from tiestore.sizing.benders.chain import Chain
from tiestore.sizing.benders.iterate import Start
from tiestore.sizing.benders.iteration import Benders
from tiestore.sizing.benders.timeline import Timeline
from tiestore.sizing.benders.tolerances import Tolerances
from tiestore.sizing.problem import (
    ROUGH_DEEP_CURVE,
    first_guess,
    first_penalty,
    history_layout,
    horizon_layout,
)
from tiestore.solve.backends.engine import Engine


def pilot_start(
    history: Timeline, project: Project | None, engine: Engine, pool: Executor
) -> Start:
    """Nothing of it enters the bound, so it may be as wrong as it likes."""
    guess, trust_region = first_guess(history)
    if (
        history.stage_hours < tuning.PILOT_SAVING * tuning.PILOT_SPELL_H * tuning.PILOT_SPELLS
        or history.is_on_loss.all()
    ):
        return Start(guess, trust_region)
    terms = frozenset[Line](), (), ROUGH_DEEP_CURVE, history.layout.unit_mw
    timeline = Timeline(
        horizon_layout(project.changed(lambda _, case: _few_days(case)), *terms)
        if project
        else history_layout(_few_days(history.layout.model.case), *terms)
    )
    timeline.set_penalty(first_penalty(timeline))
    own_engine = Engine(engine.settings, engine.keeping(1 - tuning.PILOT_TIME_SHARE).deadline)
    chain = Chain(timeline, np.arange(0, timeline.hours, tuning.PILOT_SPELL_H), Bands(timeline))
    benders, start = Benders(chain, own_engine, pool, None), Start(guess, trust_region)
    benders.begin(start)
    wanted = Tolerances(timeline, tuning.PILOT_GAP, 0.0)
    iterate = benders.converge(benders.master.full_box, wanted.of_schedule)
    if iterate is None or iterate.penalty > wanted.of_schedule(iterate.solution, iterate.cost):
        return replace(start, is_in_doubt=iterate is not None)
    sizes = iterate.point[benders.sizes]
    benders.master.solve(benders.master.full_box)
    # In each stage, the whole history's rows start with the same ones.
    own = timeline.yearly_stage
    at = (
        np.searchsorted(history.yearly_stage, own) + np.arange(len(own)) - np.searchsorted(own, own)
    )
    scales = timeline.row_scale[timeline.yearly] / history.row_scale[history.yearly[at]]
    prices, totals = np.zeros((2, len(history.yearly)))
    prices[at] = benders.master.yearly_prices() * scales
    totals[at] = iterate.taken.sum(axis=0) / scales
    return start.near(sizes, prices, totals)


def _few_days(case: Case) -> Case:
    whole_days = case.days.sizes["hour"] // 24
    firsts = 24 * np.linspace(0, whole_days, tuning.PILOT_SPELLS, endpoint=False).astype(int)
    days = case.days.isel(hour=(firsts[:, None] + np.arange(tuning.PILOT_SPELL_H)).ravel())
    hours = days.sizes["hour"]
    days = days.assign(weight=("day", [HOURS_A_YEAR / hours])).assign_coords(
        hour=np.arange(hours), gap_h=("hour", np.zeros(hours))
    )
    rough = case.system.changed(solver={"gap": 10 * tuning.PILOT_GAP})
    return Case(rough, days).without_functionality()
