"""Run a history from its first hour to its last."""

import xarray as xr

from tiestore.formats.case import Case
from tiestore.formats.sizes import Sizes
from tiestore.operate.operator.committer import Committer
from tiestore.operate.operator.desk import Desk, Log, Policy
from tiestore.operate.operator.dispatcher import DISPATCH_H, Dispatcher
from tiestore.operate.operator.programs import build_layout


def operate(case: Case, inputs: xr.Dataset, sizes: Sizes, policy: Policy) -> Log:
    built = sizes.built_case(case)
    layout = build_layout(built.system, DISPATCH_H, built.peak_mw, None, commits=False)
    desk = Desk(case, inputs, sizes, policy, layout.model)
    dispatcher, committer, schedule = Dispatcher(desk, layout), Committer(desk, frozenset()), None
    for now in range(desk.hours):
        if now % 24 == 0:
            if now:
                desk.begin_day(now)
            # Every line limits the dispatch. Commitment minds only those that have been full.
            if dispatcher.full_lines - committer.lines:
                committer = Committer(desk, frozenset(dispatcher.full_lines))
        if desk.accounts.is_due(now):
            prices = desk.prices(now)
            for window in (dispatcher.window, committer.window):
                window.set_prices(prices)
        if schedule is None or committer.is_due(now, schedule):
            schedule = committer.commit(now)
        dispatcher.dispatch(now, schedule)
    return desk.log | {"first_mwh": desk.first_mwh[None]}
