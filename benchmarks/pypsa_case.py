"""The part of a case that PyPSA can express too, and the same problem written for PyPSA."""

import logging
import warnings

from tiestore.formats.case import Case
from tiestore.schema.base import listed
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
        for offer in listed(region["storage"]):
            offer["ageing"] = None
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
    from tiestore.export.network import optimise, to_pypsa

    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    draft, solver = to_pypsa(case), case.system.solver
    cost = optimise(draft, mip_rel_gap=solver.gap, time_limit=float(solver.time_limit_s), threads=1)
    gap = draft.network.model.solver_model.getInfo().mip_gap
    return "optimal" if cost is not None else "no_solution", cost, gap
