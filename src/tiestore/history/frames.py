"""A study's history from a DataFrame of hours, in place of files."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from tiestore.errors import InputError
from tiestore.formats.frames import hourly_rows
from tiestore.formats.long_table import with_known_regions
from tiestore.history.day_grid import MIN_SEASON_DAYS
from tiestore.history.series import Measured
from tiestore.history.sources import Key, all_series
from tiestore.schema.history import POWERS, History, Series
from tiestore.schema.system import System

_FRAME = "hours"
_OWN_KEYS = ("timezone", "seasons", "test_share", "max_gap_h")
_FORECASTS = {f"{name}_mw": f"{name}_forecast_mw" for name in (*POWERS, "renewable")}


class FrameHistory:
    """A case's table of hours, which may also hold forecasts and what they are made from."""

    def __init__(self, hours: pd.DataFrame, system: System, covariates: Sequence[str]) -> None:
        self.system, self.covariates = system, list(covariates)
        rows = hourly_rows(
            hours, system, [*system.series_needed, *covariates], list(_FORECASTS.values())
        )
        rows = with_known_regions(rows.dropna(subset="time"), list(system.regions), {}, _FRAME)
        self.has_zone = "offset_s" in rows
        self.zone = _zone_of(hours)
        instants = rows["time"] - pd.to_timedelta(rows.get("offset_s", 0), "s")
        if (is_repeat := pd.concat([instants, rows["region"]], axis=1).duplicated()).any():
            at = is_repeat.idxmax()
            raise InputError(
                f"{_FRAME}, row {at}: region '{rows['region'][at]}' already has "
                f"{rows['time'][at]:%Y-%m-%d %H:%M}. Keep one row, or give the times their zone."
            )
        if ((instants - instants.min()) % pd.Timedelta(hours=1) > pd.Timedelta(0)).any():
            raise InputError(f"{_FRAME}: its times are not whole hours apart. Give hourly means.")
        self.rows = rows.set_axis(pd.DatetimeIndex(instants)).sort_index()

    def settings(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The config's ``history``, with the keys that the user gave."""
        if others := [key for key in given if key not in _OWN_KEYS]:
            raise InputError(
                f"config: history.{others[0]} describes files, and the history is a DataFrame. "
                f"Keep only {', '.join(_OWN_KEYS)}."
            )
        if self.has_zone and not (self.zone or given.get("timezone")):
            raise InputError(
                "config: history.timezone is missing, and the times have offsets from UTC. Name "
                "the zone in which days are cut."
            )
        # Times with no zone are the local clock already, and must not be moved.
        zone = given.get("timezone", self.zone) if self.has_zone else "UTC"
        regions = {name: self._series_of(name) for name in self.system.regions}
        return {"seasons": self._seasons(), **given, "timezone": zone, "regions": regions}

    def measured(self, settings: History) -> dict[Key, Measured]:
        found = {}
        for key, series in all_series(settings).items():
            column = _column_of(key, series)
            own = self.rows[self.rows["region"] == key.region]
            if column not in own or own[column].isna().all():
                raise InputError(f"{_FRAME}: region '{key.region}' has no {column}. Add it.")
            found[key] = Measured(own[column].dropna())
        return found

    def _series_of(self, region: str) -> dict[str, Any]:
        own = self.rows[self.rows["region"] == region].dropna(axis=1, how="all")
        columns = {name: f"{name}_mw" for name in POWERS if f"{name}_mw" in own}
        parts = own[[columns[name] for name in ("wind", "pv") if name in columns]].sum(axis=1)
        if "renewable_mw" in own and not parts.any():
            columns["wind"] = "renewable_mw"
        elif (
            "renewable_mw" in own and (abs(own["renewable_mw"] - parts) > 0.001 * parts.max()).any()
        ):
            raise InputError(
                f"{_FRAME}: in region '{region}', renewable_mw is not wind_mw + pv_mw. A study "
                "forecasts wind and PV apart, so add the rest to one of them."
            )
        described: dict[str, Any] = {}
        for name, column in columns.items():
            if own[column].any():
                forecast = _FORECASTS[column]
                described[name] = _place(column) | {
                    "forecast": forecast if forecast in own else None
                }
        named = self.system.series_of(region).values()
        return (described or {"load": _place("load_mw")}) | {
            "series": {name: _place(name) for name in named},
            "covariates": {name: _place(name) for name in self.covariates if name in own},
        }

    def _seasons(self) -> dict[str, list[int]]:
        """The usual four if the history fills them, or else one."""
        months = self.rows["time"].dt.normalize().drop_duplicates().dt.month
        usual = History.model_fields["seasons"].default
        if all(months.isin(own).sum() >= MIN_SEASON_DAYS for own in usual.values()):
            return dict(usual)
        return {"all": sorted(set(months))}


def _place(column: str) -> dict[str, Any]:
    return {"file": _FRAME, "column": column}


def _column_of(key: Key, series: Series) -> str:
    plain = Series.model_validate(_place((series.column or [""])[0]))
    for name in (*Series.model_fields, "unit"):
        if getattr(series, name, None) != getattr(plain, name, None):
            raise InputError(
                f"{key.path}.{name} says how to read a file, and the history is a DataFrame. "
                "Change the DataFrame instead."
            )
    return (series.column or [""])[0]


def _zone_of(hours: pd.DataFrame) -> str | None:
    """Of a column or a level of the index that holds times."""
    index = hours.index.to_frame(index=False)
    zones = (getattr(dtype, "tz", None) for dtype in (*index.dtypes, *hours.dtypes))
    return next((str(zone) for zone in zones if zone), None)
