"""The least load that any operator could lose on a day."""

import numpy as np

from tiestore.operate.operation import DayModel, Dispatcher, Fleet
from tiestore.operate.replay.days import RealDay
from tiestore.schema.system import System


class Foresight:
    """The day's actuals are known, it starts in any state, and units may be partly online.

    Each of these only helps, so the result is a true bound on every way of running the day.
    """

    def __init__(self, system: System, fleet: Fleet) -> None:
        day = DayModel(system, fleet)
        program = day.priced({"energy_short": 1.0, "line_overload": 1.0}, keep_costs=False)
        self.dispatcher = Dispatcher(day, program)
        self.dispatcher.bound("energy", 0, day.floor_mwh, day.capacity_mwh)

    def lost_mwh(self, day: RealDay) -> float:
        self.dispatcher.set_day(day.load_mw, day.renewable_mw)
        values = self.dispatcher.solve()
        return float(np.sum(values["energy_short"]) + np.sum(values["line_overload"]))
