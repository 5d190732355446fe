"""The rolling-horizon simulation, from a history's first hour to its last."""

import xarray as xr

from tiestore.formats.case import Case
from tiestore.results.sizes import Sizes
from tiestore.simulate.built_system import BuiltSystem
from tiestore.simulate.day_ahead import half_full, without_notice
from tiestore.simulate.economic_dispatch import DISPATCH_H, EconomicDispatch
from tiestore.simulate.guide import Guide, seasonal_guide
from tiestore.simulate.programs import dispatch_layout
from tiestore.simulate.settings import Policy
from tiestore.simulate.state import Log, OperatorState
from tiestore.simulate.storage_values import STEPS
from tiestore.simulate.unit_commitment import Minded, UnitCommitment


def simulate(
    case: Case, inputs: xr.Dataset, sizes: Sizes, policy: Policy, guide: Guide | None = None
) -> Log:
    """With no ``guide``, it is made from this history."""
    built = BuiltSystem(without_notice(case) if policy.day_ahead else case, sizes)
    guide = guide or seasonal_guide(built, policy.settings)
    guide = half_full(guide, built) if policy.day_ahead else guide
    layout = dispatch_layout(built, DISPATCH_H, policy, STEPS)
    state = OperatorState(built, guide, policy, layout.model)
    state.listen_to(case, inputs, sizes)
    dispatch = EconomicDispatch(state, layout)
    commitment, schedule = UnitCommitment(state, Minded()), None
    for now in range(state.hours):
        if now % 24 == 0:
            if now:
                state.begin_day(now)
            for window in (dispatch.window, commitment.window):
                window.set_prices(state.prices())
        state.fleet.recall(now)
        if schedule is None or commitment.is_due(now, schedule):
            # Every limit holds in the dispatch. Commitment minds only those that have been met.
            if dispatch.reached != commitment.minded:
                commitment = UnitCommitment(state, dispatch.reached)
                commitment.window.set_prices(state.prices())
            schedule = commitment.commit(now)
        if now >= schedule.first_order_at:
            state.fleet.order(now, schedule.online[now - schedule.made_at :])
        dispatch.run(now, schedule)
        state.end_hour(now)
    return state.log | {"first_mwh": guide.first_mwh[None]}
