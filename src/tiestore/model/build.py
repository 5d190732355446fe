"""Assemble the families of constraints into one model."""

from collections.abc import Callable, Sequence

from tiestore.formats.case import Case
from tiestore.model import (
    ageing,
    balance,
    commitment,
    link,
    network,
    storage,
    thermal,
    trajectories,
)
from tiestore.model.builder import Builder, Formulation

RULES = (
    commitment.add_commitment,
    thermal.add_output,
    thermal.add_headroom,
    thermal.add_ramps,
    storage.add_sizes,
    storage.add_power,
    storage.add_energy,
    ageing.add_ageing,
    link.add_flows,
    link.add_contracts,
    link.add_sharing,
    balance.add_power_balance,
    balance.add_reserve_balance,
    network.add_line_limits,
)
STRENGTHENING = (
    commitment.add_fleets,
    commitment.add_day_starts,
    thermal.add_deep_hours,
    trajectories.add_trajectory_limits,
    trajectories.add_phases,
)


def build_model(
    case: Case, formulation: Formulation, families: Sequence[Callable[[Builder], None]] = ()
) -> Builder:
    model = Builder(case, formulation)
    for add in families or (RULES if formulation.plain else RULES + STRENGTHENING):
        add(model)
    model.minimise_costs()
    return model
