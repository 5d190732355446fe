"""The least load that any operator could lose on a day."""

import numpy as np

from tiestore.results.sizes import Sizes
from tiestore.schema.system import System
from tiestore.studies.held_out.days import RealDay
from tiestore.typical_days.day_dispatch import DayDispatch, DayModel

_LOST = ("energy_short", "export_short", "line_overload")


class DayForesight:
    """The day's actuals are known, it starts in any state, and units may be partly online.

    Each of these only helps, so the result is a true bound on every way of running the day.
    """

    def __init__(self, system: System, sizes: Sizes, peak_mw: float) -> None:
        day = DayModel(system, sizes, peak_mw)
        program = day.priced(dict.fromkeys(_LOST, 1.0))
        self.dispatcher = DayDispatch(day, program)
        self.dispatcher.bound("energy", 0, day.floor_mwh, day.capacity_mwh)

    def lost_mwh(self, day: RealDay) -> float:
        self.dispatcher.set_day(day.load_mw, day.renewable_mw)
        self.dispatcher.set_profiles(day.profiles)
        values = self.dispatcher.solve()
        return float(sum(np.sum(values[name]) for name in _LOST))
