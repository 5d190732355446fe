"""The seasonal guide: where each account should stand on each day, and what a MWh of it is worth.

It comes from an LP with foresight, as in hydro scheduling. Only its slow part is kept, and where
there are other years, only theirs. It is all that the operator knows of later days.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from tiestore.simulate.built_system import BuiltSystem
from tiestore.simulate.guide_lp import with_foresight, year_count
from tiestore.simulate.settings import Settings

_DAYS_A_YEAR = 365.25


@dataclass(frozen=True)
class Guide:
    standing_mwh: np.ndarray
    """By (midnight, account), the last one included: from where the guide's pace ends at zero."""
    value: np.ndarray
    """Of a MWh, likewise."""
    range_mw: np.ndarray
    """By account: how far its gain can be moved either way, or else how far foresight moves it."""
    swing_mwh: np.ndarray
    """By account: the standard deviation of foresight's standing around the guide."""
    first_mwh: np.ndarray
    """By store: the energy that history begins with."""
    peak_output_mw: np.ndarray
    """By (day, kind of unit). The operator only counts how many days near its own reach a level."""
    size_mw: np.ndarray
    """By region: its peak load, plus the ratings of its links."""
    price: float
    """Of a MWh, in the mean and without scarcity."""
    running_cost: float
    """Of an hour, in the mean, for what can be dispatched."""


def seasonal_guide(built: BuiltSystem, settings: Settings) -> Guide:
    accounts, found = built.accounts, with_foresight(built)

    def by_day(hourly: np.ndarray) -> np.ndarray:
        return hourly.reshape(len(built.dates), 24, hourly.shape[1])

    def known(daily: np.ndarray) -> np.ndarray:
        return _of_other_years(daily, built.dates) if year_count(built.hours) > 1 else daily

    def smoothed(daily: np.ndarray) -> np.ndarray:
        for _ in range(2):
            daily = uniform_filter1d(daily, settings.smoothing_days, axis=0, mode="reflect")
        return daily

    own_mwh = by_day(found.gain_mw).sum(axis=1)
    daily_mwh = smoothed(known(own_mwh))
    # A rule that foresight beats may be beaten. All other accounts end where they began.
    spare_mwh = daily_mwh.mean(axis=0)
    daily_mwh -= np.where(accounts.is_store | accounts.is_exact, spare_mwh, spare_mwh.clip(max=0))
    standing_mwh = np.pad(daily_mwh.cumsum(axis=0), [(1, 0), (0, 0)])
    value = smoothed(known(by_day(found.value).mean(axis=1)))
    off_guide_mw = found.gain_mw - smoothed(own_mwh).repeat(24, axis=0) / 24
    standing_mwh -= standing_mwh[-1]
    # Within a day, week or month, an obligation is aimed at its own pace.
    standing_mwh[:, accounts.promises] *= ~built.promises.is_periodic
    first_mwh = _first_energy(built, found.energy_mwh)
    if not built.load_mw.any():
        # With only wind and PV, the last day may be unable to give back what was borrowed.
        lent_mwh = (first_mwh - built.floor_mwh) * ~built.is_long[accounts.stores]
        first_mwh -= lent_mwh
        standing_mwh[:-1, accounts.stores] += lent_mwh
    return Guide(
        standing_mwh=standing_mwh,
        value=np.r_[value, value[-1:]],
        range_mw=np.where(accounts.range_mw, accounts.range_mw, np.ptp(found.gain_mw, axis=0) / 2),
        swing_mwh=off_guide_mw.cumsum(axis=0).std(axis=0),
        first_mwh=first_mwh,
        peak_output_mw=known(by_day(found.output_mw).max(axis=1)),
        size_mw=built.load_mw.max(axis=0) + _tied_mw(built),
        price=float(abs(found.price).clip(max=built.priorities.dear).mean()),
        running_cost=float(found.running_cost.mean()),
    )


def _first_energy(built: BuiltSystem, energy_mwh: np.ndarray) -> np.ndarray:
    """Foresight's, but with the room that it leaves half above and half below, if that is free."""
    above_mwh = built.capacity_mwh - energy_mwh.max(axis=0)
    below_mwh = energy_mwh.min(axis=0) - built.floor_mwh
    leaks = [store.offer.self_discharge_per_day for store in built.model.stores]
    is_free = built.wear_prices()["energy"] + leaks == 0
    first_mwh = energy_mwh[0] + (above_mwh - below_mwh) / 2 * is_free
    return first_mwh.clip(built.floor_mwh, built.capacity_mwh)


def _tied_mw(built: BuiltSystem) -> list[float]:
    ratings = [
        ((link.source, link.target), max(link.max_mw, -link.min_mw)) for link in built.system.links
    ]
    return [sum(mw for ends, mw in ratings if name in ends) for name in built.model.regions]


def _of_other_years(daily: np.ndarray, dates: np.ndarray) -> np.ndarray:
    """The mean of the same day in the other years; its own value where there is none."""
    day = ((dates - dates[0]).astype(int) % _DAYS_A_YEAR).astype(int)
    sums = np.zeros((366, daily.shape[1]))
    np.add.at(sums, day, daily)
    others = np.bincount(day)[day, None] - 1
    return np.where(others > 0, (sums[day] - daily) / others.clip(min=1), daily)
