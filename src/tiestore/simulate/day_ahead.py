"""What the paper's policy goes by: the day before's forecast, and storage half full at midnight."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from tiestore.formats.case import Case
from tiestore.simulate.built_system import BuiltSystem
from tiestore.simulate.guide import Guide
from tiestore.simulate.outlook import Expected, Outlook

_AHEAD = np.minimum(np.arange(24)[:, None] + np.arange(24), 23)


@dataclass(frozen=True)
class DayAheadOutlook(Outlook):
    scheduled: Expected
    """The whole day, as it was seen the day before."""

    def for_commitment(self, hour: int, hours: int) -> Expected:
        return self.scheduled


class DayAheadOutlooks:
    def __init__(self, built: BuiltSystem, inputs: xr.Dataset) -> None:
        """``inputs`` hold, for each of the days, ``forecast_load_mw``, ``forecast_renewable_mw``,
        ``reserve_up_mw`` and ``reserve_down_mw``; and the errors' ``persistence`` by region."""
        self._built, self._inputs = built, inputs.transpose("day", "hour", "region", ...)
        self._fading = inputs["persistence"].values ** np.arange(24)[:, None]

    def of_day(self, day: int) -> Outlook:
        """During the day, the present error is expected to fade, and no reserve is held."""
        built, hours = self._built, slice(24 * day, 24 * day + 24)
        load_mw, renewable_mw, up_mw, down_mw = (
            self._inputs[f"{name}_mw"].values[day]
            for name in ("forecast_load", "forecast_renewable", "reserve_up", "reserve_down")
        )

        def expected(actual_mw: np.ndarray, forecast_mw: np.ndarray) -> np.ndarray:
            error_mw = (actual_mw[hours] - forecast_mw)[:, None] * self._fading
            later_mw = (forecast_mw[_AHEAD] + error_mw).clip(min=0)
            later_mw[:, 0] = actual_mw[hours]
            return later_mw

        profiles = {name: each[hours] for name, each in built.profiles.items()}
        none = np.zeros((*_AHEAD.shape, load_mw.shape[1]))
        return DayAheadOutlook(
            expected(built.load_mw, load_mw),
            expected(built.renewable_mw, renewable_mw),
            none,
            none,
            {name: each[_AHEAD] for name, each in profiles.items()},
            Expected(load_mw, renewable_mw, up_mw, down_mw, profiles),
        )


def without_notice(case: Case) -> Case:
    """Orders are given the day before, which is notice enough."""
    system = case.system.with_thermal(lambda kind: kind.model_copy(update={"notice_h": 0}))
    return case.with_same_additions(system)


def half_full(guide: Guide, built: BuiltSystem) -> Guide:
    """The same guide, but each day begins and aims to end with short storage half full."""
    short = np.flatnonzero(~built.is_long)
    first_mwh, standing_mwh, value = (
        each.copy() for each in (guide.first_mwh, guide.standing_mwh, guide.value)
    )
    first_mwh[short] = (built.floor_mwh + built.capacity_mwh)[short] / 2
    standing_mwh[:, short], value[:, short] = 0.0, built.priorities.dear
    return replace(guide, first_mwh=first_mwh, standing_mwh=standing_mwh, value=value)
