"""The paper's check: redispatch the typical days under errors drawn inside the intervals."""

from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from tiestore.formats.case import Case
from tiestore.formats.plan import Plan
from tiestore.operate import TOLERANCE_MW
from tiestore.operate.operation import STATE, DayModel, Dispatcher, Fleet, Values
from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Effort

_MISSED = ["lost_load_mwh", "extra_curtailment_mwh"]
_DAY = slice(1, None)
_PRICES = {"energy_short": 100.0, "line_overload": 1000.0, "energy_surplus": 10.0, "charge": 1e-3}


def monte_carlo(case: Case, plan: Plan, errors_mw: xr.DataArray) -> pd.DataFrame:
    """Each scenario's lost load and curtailment beyond the schedule, in MWh over the typical days.

    Sizes and commitment are fixed. A day starts from the plan's state and may end in any.
    """
    if not plan.solved:
        return pd.DataFrame(columns=["scenario", *_MISSED])
    day = DayModel(case.system, Fleet.of_plan(plan.summary))
    dispatcher = Dispatcher(day, day.priced(_PRICES, keep_costs=False))
    missed_mwh = np.zeros((errors_mw.sizes["scenario"], 2))
    for name in case.days["day"].values:
        schedule = _schedule(day, plan, str(name))
        given = case.days.sel(day=name, region=day.regions).transpose("hour", "region")
        for variable in STATE:
            dispatcher.fix(variable, 0, schedule[variable][-1])
        dispatcher.fix("online", _DAY, schedule["online"])
        if case.system.planning.sharing == "none":
            dispatcher.fix("flow", _DAY, schedule["flow"])
        errors = errors_mw.sel(day=name, region=day.regions).transpose("scenario", "hour", "region")
        for scenario, error_mw in enumerate(errors.values):
            dispatcher.set_day(given["load_mw"].values, given["renewable_mw"].values - error_mw)
            dispatcher.bound("curtailed", _DAY, 0.0, schedule["curtailed"])
            values = _without_burning(dispatcher, case)
            lost_mwh = values["energy_short"].sum() + values["line_overload"].sum()
            missed_mwh[scenario] += lost_mwh, values["energy_surplus"].sum()
    table = pd.DataFrame(missed_mwh.round(4), columns=_MISSED)
    return table.rename_axis("scenario").reset_index()


def _without_burning(dispatcher: Dispatcher, case: Case) -> Values:
    """The LP may hide a surplus by charging and discharging at once; then the MILP decides."""
    values = dispatcher.solve()
    if np.minimum(values["charge"], values["discharge"]).max() <= TOLERANCE_MW:
        return values
    charging = dispatcher.day.columns("charging")
    program = dispatcher.lp.with_current_bounds(dispatcher.program)
    program = replace(program, integer=np.isin(np.arange(len(program.cost)), charging[_DAY]))
    effort = Effort(relative_gap=0.5, absolute_gap=TOLERANCE_MW, light=True)
    solution = Engine.start(case.system.solver).solve(program, effort).solution
    states = (
        values["charge"] > values["discharge"] if solution is None else solution[charging[_DAY]]
    )
    dispatcher.fix("charging", _DAY, np.round(states.astype(float)))
    values = dispatcher.solve()
    dispatcher.release("charging")
    return values


def _schedule(day: DayModel, plan: Plan, name: str) -> Values:
    """The plan's day in the model's order."""

    def hourly(table: pd.DataFrame, keys: list[str], items: list, column: str) -> np.ndarray:
        values = table[table["day"] == name].set_index(["hour", *keys])[column].to_dict()
        return np.array([[values[hour, *item] for item in items] for hour in range(24)], float)

    units = [(pool.region, pool.units[0]) for pool in day.model.pools]
    regions, links = (
        [(region,) for region in day.regions],
        [(each.name,) for each in day.model.links],
    )
    return {
        "online": hourly(plan.units, ["region", "unit"], units, "online"),
        "output": hourly(plan.units, ["region", "unit"], units, "output_mw"),
        "energy": hourly(plan.regions, ["region"], regions, "energy_mwh"),
        "curtailed": hourly(plan.regions, ["region"], regions, "curtailed_mw"),
        "flow": hourly(plan.links, ["link"], links, "flow_mw"),
    }
