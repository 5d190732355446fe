"""The rolling-horizon simulation, from a history's first hour to its last."""

import xarray as xr

from tiestore.formats.case import Case
from tiestore.results.sizes import Sizes
from tiestore.simulate.economic_dispatch import DISPATCH_H, EconomicDispatch
from tiestore.simulate.hourly_rules import HourlyRules
from tiestore.simulate.programs import build_layout
from tiestore.simulate.settings import Policy
from tiestore.simulate.state import Log, OperatorState
from tiestore.simulate.unit_commitment import UnitCommitment


def simulate(case: Case, inputs: xr.Dataset, sizes: Sizes, policy: Policy) -> Log:
    built = sizes.built_case(case)
    rules = HourlyRules.of(case.additions)
    layout = build_layout(built.system, DISPATCH_H, built.peak_mw, None, commits=False, rules=rules)
    state = OperatorState(case, inputs, sizes, policy, layout.model, rules)
    dispatch, commitment, schedule = (
        EconomicDispatch(state, layout),
        UnitCommitment(state, frozenset()),
        None,
    )
    for now in range(state.hours):
        if now % 24 == 0:
            if now:
                state.begin_day(now)
            # Every line limits the dispatch. Commitment minds only those that have been full.
            if dispatch.full_lines - commitment.lines:
                commitment = UnitCommitment(state, frozenset(dispatch.full_lines))
        if state.accounts.is_due(now):
            prices = state.prices(now)
            for window in (dispatch.window, commitment.window):
                window.set_prices(prices)
        if schedule is None or commitment.is_due(now, schedule):
            schedule = commitment.commit(now)
        dispatch.run(now, schedule)
    return state.log | {"first_mwh": state.first_mwh[None]}
