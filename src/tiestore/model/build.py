"""Assemble the families of constraints into one model."""

from collections.abc import Sequence

from tiestore.formats.case import Case
from tiestore.model import (
    ageing,
    availability,
    balance,
    burning,
    candidates,
    capacity_payment,
    commitment,
    custom,
    fuel_price,
    inflow,
    link,
    losses,
    network,
    obligations,
    self_discharge,
    storage,
    supply,
    tariff,
    thermal,
    trajectories,
    warranty,
    yearly,
)
from tiestore.model.builder import Builder, Family, Formulation

HOURLY = (
    candidates.add_candidates,
    commitment.add_commitment,
    thermal.add_output,
    thermal.add_headroom,
    thermal.add_ramps,
    storage.add_sizes,
    storage.add_power,
    inflow.add_inflow,
    storage.add_energy,
    self_discharge.add_self_discharge,
    supply.add_supplies,
    link.add_flows,
    link.add_sharing,
    losses.add_losses,
    tariff.add_tariff,
    balance.add_curtailment,
    balance.add_lost_load,
    balance.add_shortfalls,
    balance.add_power_balance,
    balance.add_reserve_balance,
    network.add_line_limits,
)
"""What every question obeys in every hour, replay included."""
RULES = (
    *HOURLY,
    link.add_steps,
    availability.add_unit_availability,
    availability.add_link_availability,
    fuel_price.add_fuel_price,
    ageing.add_ageing,
    capacity_payment.add_capacity_payment,
    warranty.add_cycle_limit,
    obligations.add_obligations,
    yearly.add_contracts,
    yearly.add_water,
    yearly.add_curtailment_rule,
    yearly.add_renewable_rule,
    yearly.add_lost_load_cap,
    custom.add_custom,
)
HISTORY = (*RULES, storage.add_gaps, losses.add_absorption, burning.add_burning_limits)
HISTORY_FORMULATION = Formulation(pooled=True, convex=True, reserves=False, sizing=True)
STRENGTHENING = (
    commitment.add_fleets,
    commitment.add_day_starts,
    thermal.add_deep_hours,
    trajectories.add_trajectory_limits,
    trajectories.add_phases,
    losses.add_absorption,
)


def build_model(case: Case, formulation: Formulation, families: Sequence[Family] = ()) -> Builder:
    model = Builder(case, formulation)
    for add in families or (RULES if formulation.plain else RULES + STRENGTHENING):
        add(model)
    return model
