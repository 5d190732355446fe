"""The paper's check: redispatch the typical days under errors drawn inside the intervals."""

from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from tiestore.formats.case import Case
from tiestore.model.refreshed import hourly_profiles
from tiestore.results.plan import CURTAILMENT_RESERVE, Plan
from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Effort
from tiestore.typical_days.day_dispatch import STATE, DayDispatch, DayModel, Values
from tiestore.verify.audit import tolerance_mw

_MISSED = ["lost_load_mwh", "extra_curtailment_mwh"]
_DAY = slice(1, None)
_PRICES = {
    "energy_short": 100.0,
    "export_short": 100.0,
    "line_overload": 1000.0,
    "energy_surplus": 10.0,
    "charge": 1e-3,
}


def monte_carlo(case: Case, plan: Plan, errors_mw: xr.DataArray) -> pd.DataFrame:
    """Each scenario's lost load and curtailment beyond the schedule, in MWh over the typical days.

    Sizes and commitment are fixed. A day starts from the plan's state and may end in any.
    """
    if not plan.solved:
        return pd.DataFrame(columns=["scenario", *_MISSED])
    day = DayModel(case.system, plan.sizes.for_system(case.system), case.peak_mw)
    # Or a surplus would be sent over a lossy link, so that less of it is left to count.
    per_sent = 1.01 * _PRICES["energy_surplus"] * np.array([each.loss for each in day.model.links])
    prices = {**_PRICES, "flow": per_sent, "back_scheduled": 2 * per_sent}
    dispatcher = DayDispatch(day, day.priced(prices))
    missed_mwh = np.zeros((errors_mw.sizes["scenario"], 2))
    profiles = hourly_profiles(case.system, case.days)
    for index, name in enumerate(case.days["day"].values):
        dispatcher.set_profiles({key: each.values[index] for key, each in profiles.items()})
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
            dispatcher.require("curtailment_limit", -np.inf, np.inf)
            values = _without_burning(dispatcher, case)
            lost_mwh = sum(
                values[name].sum() for name in ("energy_short", "export_short", "line_overload")
            )
            missed_mwh[scenario] += lost_mwh, values["energy_surplus"].sum()
    missed_mwh[missed_mwh <= tolerance_mw(case.peak_mw)] = 0
    table = pd.DataFrame(missed_mwh, columns=_MISSED).map(lambda mwh: float(f"{mwh:.8g}"))
    return table.rename_axis("scenario").reset_index()


def _without_burning(dispatcher: DayDispatch, case: Case) -> Values:
    """The LP may hide a surplus by sending energy both ways at once; then the MILP decides."""
    values, day = dispatcher.solve(), dispatcher.day
    burning = dispatcher.burning(values)
    if not any(where.any() for where, _ in burning.values()):
        return values
    program = dispatcher.lp.with_current_bounds(dispatcher.program)
    binaries = np.concatenate([day.columns(name)[_DAY].ravel() for name in burning])
    program = replace(program, integer=np.isin(np.arange(len(program.cost)), binaries))
    effort = Effort(relative_gap=0.5, absolute_gap=tolerance_mw(case.peak_mw), light=True)
    solution = Engine.start(case.system.solver).solve(program, effort).solution
    for name, (_, main_way) in burning.items():
        states = main_way if solution is None else solution[day.columns(name)[_DAY]]
        dispatcher.fix(name, _DAY, np.round(states.astype(float)))
    values = dispatcher.solve()
    for name in burning:
        dispatcher.release(name)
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
    held = plan.regions.get(CURTAILMENT_RESERVE, 0.0)
    may_curtail = plan.regions.assign(curtailed_mw=plan.regions["curtailed_mw"] + held)
    stores = [(store.region, store.offer.name) for store in day.model.stores]
    only = {
        region: name for region, name in stores if len(day.system.regions[region].technologies) == 1
    }
    alone = plan.regions.assign(technology=plan.regions["region"].map(only)).dropna(
        subset="technology"
    )
    by_store = pd.concat([alone, plan.storage]) if len(plan.storage) else alone
    return {
        "online": hourly(plan.units, ["region", "unit"], units, "online"),
        "output": hourly(plan.units, ["region", "unit"], units, "output_mw"),
        "energy": hourly(by_store, ["region", "technology"], stores, "energy_mwh"),
        "curtailed": hourly(may_curtail, ["region"], regions, "curtailed_mw"),
        "flow": hourly(plan.links, ["link"], links, "flow_mw"),
    }
