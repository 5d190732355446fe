"""What the operator expects of the coming hours, from what is known in each hour of a day.

A day's forecast and named series are known from its midnight, and an hour's load, wind and PV as
that hour is run. Tomorrow is expected to be like today's forecast.
"""

from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import xarray as xr

from tiestore.forecast.net_load import NET_LOAD_SIGNS
from tiestore.formats.case import Case
from tiestore.formats.scales import unscaled
from tiestore.model.refreshed import hourly_profiles
from tiestore.results.sizes import Sizes
from tiestore.schema.system import System
from tiestore.simulate.settings import Policy

_HOURS = np.arange(24)
_NEXT_HOUR = np.minimum(_HOURS + 1, 23)
_BACK_TO_USUAL = 0.6
_WEATHER_KEPT_AN_HOUR = 0.92


class Expected(NamedTuple):
    """What one LP is told of its hours, all by (hour, item)."""

    load_mw: np.ndarray
    renewable_mw: np.ndarray
    up_mw: np.ndarray
    down_mw: np.ndarray
    profiles: dict[str, np.ndarray]


@dataclass(frozen=True)
class Outlook:
    """All by (hour of the day, hours ahead, item). At 0 hours ahead all is known."""

    load_mw: np.ndarray
    renewable_mw: np.ndarray
    up_mw: np.ndarray
    """By how much net load may be higher, before the operator can answer."""
    down_mw: np.ndarray
    profiles: dict[str, np.ndarray]
    """Those of ``hourly_profiles``."""

    def for_commitment(self, hour: int, hours: int) -> Expected:
        at = hour, slice(hours)
        profiles = {name: each[at] for name, each in self.profiles.items()}
        return Expected(
            self.load_mw[at], self.renewable_mw[at], self.up_mw[at], self.down_mw[at], profiles
        )

    def for_dispatch(self, hour: int, hours: int) -> Expected:
        """Only the next hour holds reserve."""
        load_mw, renewable_mw, up_mw, down_mw, profiles = Outlook.for_commitment(self, hour, hours)
        is_next = _HOURS[:hours, None] == 1
        return Expected(load_mw, renewable_mw, up_mw * is_next, down_mw * is_next, profiles)


def needs_reserve(case: Case) -> bool:
    """Where no load and no schedule must be met, a surprise only changes what is sold."""
    is_bound = any(
        link.min_mw > 0
        or link.max_mw < 0
        or link.blocks
        or link.hourly_min_mw
        or link.ramp_mw_per_h is not None
        for link in case.system.links
    )
    return bool(is_bound or case.days["load_mw"].any())


def _factors(system: System, sizes: Sizes) -> np.ndarray:
    """By (series, region): what there is, over what the forecasts were made for."""
    regions = [region for _, region in sorted(system.regions.items())]
    factors = [np.array([region.load_scale for region in regions])]
    for name in ("wind", "pv"):
        offers = (region.candidates.offered.get(name) for region in regions)
        shares = np.add(
            [it.existing_share if it else 1 for it in offers], sizes.growth(system, name)
        )
        factors.append(shares * [region.renewable_scale for region in regions])
    return np.array(factors)


class Outlooks:
    def __init__(
        self,
        case: Case,
        inputs: xr.Dataset,
        sizes: Sizes,
        policy: Policy,
        hours: int,
        answer_h: int,
    ) -> None:
        """``case`` is whole days, and ``answer_h`` how long it takes to bring more units online."""
        level = policy.confidence
        dates = case.days["time"].values[::24].astype(inputs["day"].dtype)
        inputs = inputs.sel(day=dates, level=level, series=list(NET_LOAD_SIGNS))
        inputs = inputs.transpose(..., "day", "hour", "region")
        actual = case.days.sortby("region").transpose("day", "hour", "region")

        def by_day(hourly: np.ndarray) -> np.ndarray:
            return hourly.reshape(len(dates), 24, hourly.shape[-1])

        def load_and_renewable(days: xr.Dataset) -> list[np.ndarray]:
            days = days.sortby("region").transpose("day", "hour", "region")
            return [by_day(days[name].values) for name in ("load_mw", "renewable_mw")]

        factors, forecast = _factors(case.system, sizes), inputs["forecast_mw"].values
        told = forecast * factors[:, None, None]
        self._load, self._renewable = load_and_renewable(sizes.built_case(case).days)
        self._told_load, self._told_pv = told[0], told[2]
        self._told_renewable, self._holds_reserve = told[1:].sum(axis=0), needs_reserve(case)
        self._profiles = {
            name: by_day(each.values)
            for name, each in hourly_profiles(sizes.built_system(case.system), actual).items()
        }

        covariance = inputs["covariance"].values
        signs = np.array(list(NET_LOAD_SIGNS.values()))[:, None] * np.ones(factors.shape[1])
        before, after = (
            np.einsum("sr,sor,or->r", each, covariance, each) for each in (signs, signs * factors)
        )
        widening = np.sqrt(np.divide(after, before, out=np.ones_like(before), where=before > 0))
        # The bounds know the error of the series as given. The rest of it fades as errors do.
        given_error = np.subtract(*load_and_renewable(unscaled(case.days)))
        given_error -= forecast[0] - forecast[1:].sum(axis=0)
        error = self._load - self._renewable - (self._told_load - self._told_renewable)
        self._added_error = (error - widening * given_error) * (factors != 1).any(axis=0)
        self._median = inputs["median_mw"].values * widening
        self._hour_above = inputs["above_mw"].values[0] * widening
        self._below = inputs["below_mw"].values * widening
        self._load_above_mw = (
            NormalDist().inv_cdf((1 + level) / 2) * np.sqrt(covariance[0, 0]) * factors[0]
        )
        self._drop_share = inputs["drop_share"].transpose("series", "region").values[1:]

        self._known_days = policy.settings.forecast_days
        leads = np.arange(hours)
        self._ahead = _HOURS[:, None] + leads
        self._memory = np.pad(inputs["memory"].values, [(0, hours + 24), (0, 0)])
        self._fade = (self._memory[leads] / self._memory[1].clip(min=1e-9)).clip(max=1)
        self._fade[1] = 1
        self._known = self._fade[np.minimum(leads, answer_h)] ** 2

    def of_day(self, day: int) -> Outlook:
        load, renewable, memory = self._load[day], self._renewable[day], self._memory
        week = slice(max(day - 7, 0), day)
        hour_median, day_median = self._median[:, day]
        known = slice(day, day + self._known_days)
        told_net = _in_a_row(
            self._told_load[known] - self._told_renewable[known] + self._median[1, known]
        )
        next_error = (hour_median - day_median)[_NEXT_HOUR] + memory[1] * self._added_error[day]
        next_error[23] = memory[1] * (load - renewable - told_net[:24])[23]
        net = (
            self._continued(told_net, self._load[week] - self._renewable[week])
            + next_error[:, None] * self._fade
        )

        load_error = (load - self._told_load[day])[:, None] * memory[: len(self._fade)]
        has_renewable = _in_a_row(self._told_renewable[known]).max(axis=0) + renewable > 0
        later = (
            self._continued(_in_a_row(self._told_load[known]), self._load[week]) + load_error - net
        ).clip(min=0)
        later *= has_renewable[:, None]
        later_load = net + later
        later_load[:, 0], later[:, 0] = load, renewable

        up, down = self._up_mw(day, later, next_error), self._down_mw(day)
        if not self._holds_reserve:
            up, down = 0 * up, 0 * down
        told_h = len(told_net)
        at = np.where(self._ahead < told_h, self._ahead, told_h - 24 + self._ahead % 24)
        profiles = {name: _in_a_row(each[known])[at] for name, each in self._profiles.items()}
        return Outlook(later_load, later, up, down, profiles)

    def _continued(self, told: np.ndarray, past: np.ndarray) -> np.ndarray:
        """The days that are told, then partway back to the ``past`` days' mean, with no jump."""
        today = told[-24:]
        usual = past.mean(axis=0) if len(past) else today
        tomorrow, step = today + _BACK_TO_USUAL * (usual - today), usual[0] - usual[23]
        later = np.arange(self._ahead.max())
        fading = _WEATHER_KEPT_AN_HOUR ** later[:, None]
        joined = tomorrow[later % 24] + (today[23] + step - tomorrow[0]) * fading
        return np.concatenate([told, joined])[self._ahead]

    def _up_mw(self, day: int, renewable_mw: np.ndarray, next_error: np.ndarray) -> np.ndarray:
        """The hour-ahead bound, and later also what the wind and PV that are expected may lose.

        The day-ahead bound would not do: it is narrow when an unforeseen wind is about to drop.
        """
        pv_mw = np.minimum(self._told_pv[day][self._ahead % 24], renewable_mw)
        wind_mw = renewable_mw - pv_mw
        wind_mw = np.maximum(wind_mw, wind_mw[:, :1] * self._fade)
        wind_share, pv_share = self._drop_share
        drop_mw = np.hypot(self._load_above_mw, np.hypot(wind_share * wind_mw, pv_share * pv_mw))
        # An error that is already large may not fade at all.
        unfaded_mw = next_error[:, None].clip(min=0) * (1 - self._fade)
        up_mw = self._hour_above[day][_NEXT_HOUR, None] + unfaded_mw
        # Wind and PV cannot fall by more than there is.
        later_mw = np.minimum(up_mw, renewable_mw + self._load_above_mw)
        up_mw[:, 2:] = np.maximum(later_mw, drop_mw * np.sqrt(1 - self._known))[:, 2:]
        up_mw[:, 0] = 0
        return up_mw

    def _down_mw(self, day: int) -> np.ndarray:
        """From the hour-ahead bound to the day-ahead one, as the present error is forgotten."""
        next_hour, day_ahead = self._below[:, day]
        next_hour, day_ahead = next_hour[_NEXT_HOUR, None], day_ahead[self._ahead % 24]
        down_mw = np.sqrt(self._known * next_hour**2 + (1 - self._known) * day_ahead**2)
        down_mw[:, 0] = 0
        return down_mw


def _in_a_row(by_day: np.ndarray) -> np.ndarray:
    return by_day.reshape(24 * len(by_day), by_day.shape[-1])
