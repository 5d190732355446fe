"""The part of a case that PyPSA can express too, and the same problem written for PyPSA."""

import logging
import warnings

import numpy as np

from tiestore.formats.case import Case
from tiestore.schema.system import System

# Without reserves nothing calls for storage, so the load is raised until the peak does.
PEAK_OVER_THERMAL = 1.1


def shared_part(case: Case) -> Case:
    """Commitment with a minimum output and a no-load cost, modular storage, and links.

    PyPSA's starts, minimum times and ramps do not wrap round a day, so they go too.
    """
    content = case.system.model_dump()
    thermal_mw = 0.0
    for region in content["regions"].values():
        region["network"] = None
        if region["storage"]:
            region["storage"]["ageing"] = None
        for kind in region["thermal"]:
            thermal_mw += kind["max_mw"] * kind["count"]
            kind.update(deep_min_mw=None, oil_min_mw=None, start_cost=0, min_up_h=1, min_down_h=1)
            kind.update(ramp_mw_per_h=kind["max_mw"], start_ramp_mw=kind["max_mw"], ramps={})
            kind["fuel"]["a"] = 0
    for link in content["links"]:
        link.update(ramp_mw_per_h=None, annual_energy_mwh=None)
    content["economics"]["curtailment_cost_per_mwh"] = 0
    days, totals = case.days, case.days.sum("region")
    factor = ((PEAK_OVER_THERMAL * thermal_mw + totals["renewable_mw"]) / totals["load_mw"]).min()
    zero = days["load_mw"] * 0
    days = days.assign(load_mw=days["load_mw"] * factor, reserve_up_mw=zero, reserve_down_mw=zero)
    return Case(System(**content), days)


def solve_with_pypsa(case: Case) -> tuple[str, float | None, float | None]:
    """Each day is an investment period, which makes storage cyclic within it."""
    import pandas as pd
    import pypsa

    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    system, days = case.system, case.days
    count = days.sizes["day"]
    network = pypsa.Network()
    network.snapshots = pd.MultiIndex.from_product([range(count), range(24)])
    network.investment_periods = list(range(count))
    network.snapshot_weightings["objective"] = np.repeat(days["weight"].values, 24)

    def series(column: str, region: str) -> pd.Series:
        return pd.Series(days[column].sel(region=region).values.ravel(), network.snapshots)

    for name, region in system.regions.items():
        network.add("Bus", name)
        network.add("Load", name, bus=name, p_set=series("load_mw", name))
        network.add("Generator", name, bus=name, p_nom=1, p_max_pu=series("renewable_mw", name))
        for kind in region.thermal:
            network.add(
                "Generator",
                [f"{name} {unit}" for unit in kind.unit_names],
                bus=name,
                committable=True,
                p_nom=kind.max_mw,
                p_min_pu=kind.min_mw / kind.max_mw,
                marginal_cost=kind.fuel.b,
                stand_by_cost=kind.fuel.c,
            )
        if offer := region.storage:
            module_mw = offer.module_mwh / offer.duration_h
            per_mw = (offer.energy_cost_per_mwh - offer.salvage_per_mwh) * offer.duration_h
            network.add(
                "StorageUnit",
                name,
                bus=name,
                p_nom_extendable=True,
                p_nom_mod=module_mw,
                p_nom_max=module_mw * offer.max_modules,
                max_hours=offer.duration_h * (1 - offer.min_level),
                efficiency_store=offer.round_trip_efficiency**0.5,
                efficiency_dispatch=offer.round_trip_efficiency**0.5,
                cyclic_state_of_charge=True,
                cyclic_state_of_charge_per_period=True,
                capital_cost=(per_mw + offer.power_cost_per_mw) * system.economics.annuity / count,
            )
    for link in system.links:
        least = link.min_mw / link.max_mw
        network.add(
            "Link", link.name, bus0=link.source, bus1=link.target, p_nom=link.max_mw, p_min_pu=least
        )
    _, condition = network.optimize(
        multi_investment_periods=True,
        io_api="direct",
        solver_options={
            "mip_rel_gap": system.solver.gap,
            "time_limit": float(system.solver.time_limit_s),
            "threads": 1,
            "output_flag": False,
        },
    )
    return condition, network.objective, network.model.solver_model.getInfo().mip_gap
