"""The LP behind the guide: each year with foresight, thinned to some thousand of its hours."""

from typing import NamedTuple

import numpy as np

from tiestore.formats.hours_table import HOURS_A_YEAR
from tiestore.simulate import lean_programs, programs
from tiestore.simulate.accounts import ABOVE, BALANCES, BELOW, ROW
from tiestore.simulate.built_system import BuiltSystem
from tiestore.simulate.priorities import full_cost
from tiestore.simulate.window import Window

# None shares a factor with 24, so each meets all hours of the day alike.
_STEPS_H, _MOST_STEPS = (1, 5, 7, 11, 13, 17), 1100


class Foreseen(NamedTuple):
    """All by (hour, item)."""

    gain_mw: np.ndarray
    """Of each account; ``value`` is the dual of a MWh in it."""
    value: np.ndarray
    energy_mwh: np.ndarray
    """In each store, as the hour begins."""
    output_mw: np.ndarray
    price: np.ndarray
    running_cost: np.ndarray


def year_count(hours: int) -> int:
    """A few days may be missing from each."""
    return max(1, int(hours / HOURS_A_YEAR + 0.1))


def with_foresight(built: BuiltSystem) -> Foreseen:
    years = year_count(built.hours)
    year_h = built.hours // years
    step_h = next(each for each in _STEPS_H if year_h // each <= _MOST_STEPS)
    layout = programs.guide_layout(built, year_h // step_h, step_h)
    program = lean_programs.guiding(layout, built.capacity_mwh / step_h)
    window = Window(layout, program, built.priorities.usual)
    window.set_prices(built.priorities.prices() | built.wear_prices(step_h))
    hours = year_h * np.arange(years)[:, None] + step_h * np.arange(year_h // step_h)
    found = [_year(built, window, own, step_h) for own in hours]
    latest = np.searchsorted(hours.ravel(), np.arange(built.hours), side="right") - 1
    return Foreseen(*(np.concatenate(each)[latest] for each in zip(*found, strict=True)))


def _year(built: BuiltSystem, window: Window, hours: np.ndarray, step_h: int) -> Foreseen:
    accounts, priorities, renewable_mw = built.accounts, built.priorities, built.renewable_mw[hours]
    window.open(len(hours))
    profiles = {name: each[hours] for name, each in built.profiles.items()}
    built.set_hours(window, hours, built.load_mw[hours], renewable_mw, profiles, priorities)
    available = built.available[hours]
    must_run = [pool.kind.must_run for pool in built.pools]
    window.bound("online", slice(1, None), available * must_run, available)
    window.bound("energy", 0, built.floor_mwh / step_h, built.capacity_mwh / step_h)
    given_mwh = accounts.given_mwh(renewable_mw)
    window.require(ROW, 0, -given_mwh, -given_mwh)
    # Energy that is not there saves no load. A rule that is out of reach costs none.
    missed = np.where(accounts.is_limit, priorities.breach, priorities.held)
    window.add_price(BELOW, 0, missed[:, None])
    window.add_price(ABOVE, 0, (priorities.held * accounts.is_exact)[:, None])
    window.solve()
    done_mw = {name: window[name][1:] for name in accounts.weights} | {"renewable": renewable_mw}
    supplied_mw = window["supplied"][1:]
    # What was sold, since the LP may write off a surplus at any time.
    gained_mw = built.promises.gain_mw(hours, supplied_mw, profiles["min_mw"])
    done_mw |= {"gained": gained_mw, "unmet": 0 * gained_mw}
    *balances, price = window.marginals(*BALANCES, "balance_power")
    value = accounts.values(*balances)
    unit_prices = [full_cost(pool.kind, built.system.economics) for pool in built.pools]
    unit_costs = window["output"][1:] * np.add(unit_prices, profiles.get("fuel_price", 0))
    chosen_mw = supplied_mw - np.clip(0, profiles["min_mw"], profiles["max_mw"])
    return Foreseen(
        accounts.gain_mw(done_mw, slice(None)),
        value.clip(-priorities.held, priorities.held),
        window["energy"][:-1] * step_h,
        window["output"][1:],
        price[1:],
        unit_costs.sum(axis=1) + abs(chosen_mw * profiles["price"]).sum(axis=1),
    )
