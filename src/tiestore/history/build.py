"""Build the study's history from the files that its config names."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import tzinfo
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from tiestore.errors import InputError
from tiestore.history import checks, day_grid
from tiestore.history.scaling import scale_factors
from tiestore.history.series import Measured, SeriesReader
from tiestore.history.sources import Key, all_series, series_files, signed_terms
from tiestore.reading.options import parse_zone
from tiestore.reading.timeline import MAX_YEARS
from tiestore.schema.history import POWERS, History, Load, NamedSeries, Power, Reading, Renewable

SERIES = list(POWERS)
logger = logging.getLogger(__name__)


def build_history(settings: History, base: Path) -> tuple[xr.Dataset, pd.DataFrame]:
    """The clean history by day and hour, and a table of each series' quality.

    The dataset holds ``power_mw`` (series, region, day, hour), ``covariate_value`` (covariate,
    day, hour) and ``season_days`` (season_name). Covariates are labelled ``region/name``. If the
    config names any, it also holds ``given_forecast_mw``, shaped like ``power_mw``, and
    ``named_value`` (named, region, day, hour), both NaN where a region names none.
    """
    return clean_history(settings, _read_all(settings, base, parse_zone(settings.timezone)))


def clean_history(
    settings: History, measured: dict[Key, Measured]
) -> tuple[xr.Dataset, pd.DataFrame]:
    """The same, from series that are read already."""
    zone = parse_zone(settings.timezone)
    clocked = {key: day_grid.on_clock(series.hourly, zone) for key, series in measured.items()}
    hours = _shared_hours(clocked, measured)
    days = hours[::24]
    raw = {key: values.reindex(hours).to_numpy(float) for key, values in clocked.items()}

    is_skipped = day_grid.skipped_hours(hours, zone)
    season = day_grid.season_of(days, settings)
    dropped = {
        key: day_grid.in_long_gap(values, is_skipped, settings.max_gap_h).reshape(-1, 24).any(1)
        & (season != "")
        for key, values in raw.items()
    }
    is_kept = (season != "") & ~np.any(list(dropped.values()), axis=0)
    dropped_by = {key.path: lost for key, lost in dropped.items()}
    is_test = day_grid.mark_test_days(season, is_kept, settings, dropped_by)
    _check_all(settings, raw, measured, days)

    clean: dict[Key, np.ndarray] = {}
    scales, rows, listed = {}, [], all_series(settings)
    for key, series in listed.items():
        owner = key._replace(role="power") if key.role == "forecast" else key
        notes = measured[key].notes
        values = day_grid.fill_gaps(raw[key], is_test.repeat(24)).reshape(-1, 24)[is_kept]
        if isinstance(listed[owner], Renewable) and (values < 0).any():
            notes.tell(f"{(values < 0).sum():,} negative hours raised to zero")
            values = values.clip(min=0)
        if key.role == "power" and isinstance(series, Power):
            with _naming(key.path):
                is_per_unit = measured[key].is_per_unit
                scales[key] = scale_factors(
                    values, days[is_kept], ~is_test[is_kept], series, is_per_unit, notes
                ) * (series.scale if isinstance(series, Load) else 1.0)
        scale = series.scale if isinstance(series, NamedSeries) else 1.0
        factors = scales.get(owner, np.full(len(values), scale))
        clean[key] = values * factors[:, None]
        rows.append(
            {
                "region": key.region,
                "series": key.label,
                "hours_read": len(measured[key].hourly),
                "hours_interpolated": (np.isnan(raw[key]) & ~is_skipped & is_kept.repeat(24)).sum(),
                "days_dropped": dropped[key].sum(),
                "mean": clean[key].mean(),
                "max": clean[key].max(),
                "scale_factor": factors[-1],
                "reading": "; ".join(notes.reading),
                "warnings": " ".join(notes.warnings),
            }
        )
        logger.info("%s %s: %s.", key.region, key.label, rows[-1]["reading"])
        for warning in notes.warnings:
            logger.warning("warning: %s: %s", key.path, warning)
    history = _as_dataset(clean, settings, days[is_kept], season[is_kept], is_test[is_kept])
    return history, pd.DataFrame(rows)


@contextmanager
def _naming(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        names_override = any(f"`{name}`" in str(error) for name in Reading.model_fields)
        hint = " A file's keys go beside its path, under history.files." if names_override else ""
        raise InputError(f"{place}: {error}{hint}") from None


def _read_all(settings: History, base: Path, zone: tzinfo) -> dict[Key, Measured]:
    listed = [
        (key, place, sign, term, series_files(settings, term, base, place))
        for key, series in all_series(settings).items()
        for place, (sign, term) in signed_terms(key, series).items()
    ]
    reader = SeriesReader(zone)
    measured: dict[Key, Measured] = {}
    for position, (key, place, sign, series, files) in enumerate(listed):
        reader.keep_only({path for *_, later in listed[position:] for path, _ in later})
        with _naming(place):
            actual = measured[key._replace(role="power")] if key.role == "forecast" else None
            owner = measured.get(key) or actual
            found = reader.read(series, files, next(iter(owner.units), None) if owner else None)
            if owner and owner.is_per_unit != found.is_per_unit:
                other = "this column" if key in measured else "its forecast"
                raise InputError(
                    f"only one of the series and {other} is per unit, so they cannot be "
                    "scaled alike. Correct `unit`, or convert one."
                )
            measured[key] = _with_term(measured[key], sign, found) if key in measured else found
            if measured[key].hourly.empty:
                raise InputError(
                    f"{files[0][0]}: no hour has a value in every column asked for. Check "
                    "`column`, `where` and `combine`."
                )
    return measured


def _with_term(series: Measured, sign: int, term: Measured) -> Measured:
    series.notes.extend(term.notes)
    series.notes.tell("a column added" if sign > 0 else "a column taken off")
    return replace(series, hourly=(series.hourly + sign * term.hourly).dropna())


def _shared_hours(clocked: dict[Key, pd.Series], measured: dict[Key, Measured]) -> pd.DatetimeIndex:
    """The clock hours of the days from the latest start to the earliest end."""
    latest = max(clocked, key=lambda key: clocked[key].index[0])
    earliest = min(clocked, key=lambda key: clocked[key].index[-1])
    first, last = clocked[latest].index[0], clocked[earliest].index[-1]
    if first > last:
        raise InputError(
            f"history: {earliest.path} ends on {last:%Y-%m-%d}, before "
            f"{latest.path} starts on {first:%Y-%m-%d}. Export the same years for both."
        )
    if last.year - first.year > MAX_YEARS:
        raise InputError(f"history: it spans more than the limit of {MAX_YEARS} years. Use fewer.")
    hours = day_grid.clock_hours(first, last)
    for key, values in clocked.items():
        if (unused := int((~values.index.isin(hours)).sum())) > 48:
            measured[key].notes.warn(
                f"{unused:,} of its hours go unused, because the series overlap only from "
                f"{first:%Y-%m-%d} to {last:%Y-%m-%d}."
            )
    return hours


def _check_all(
    settings: History,
    raw: dict[Key, np.ndarray],
    measured: dict[Key, Measured],
    days: pd.DatetimeIndex,
) -> None:
    first_day = np.datetime64(days[0], "D")
    for key, series in all_series(settings).items():
        region, name = key.region, key.name
        values, notes = raw[key].reshape(-1, 24), measured[key].notes
        # An output may rest at its rating for months, and so may a tariff.
        if key.role != "named":
            checks.check_values(name, values, first_day, notes)
        if key.role == "forecast":
            checks.check_forecast(values, raw[Key(region, name)].reshape(-1, 24), notes)
        if not isinstance(series, Renewable):
            continue
        if series.installed_mw is None or isinstance(series.installed_mw, float):
            checks.check_growth(values, notes)
        prepare = checks.without_daily_cycle if name == "wind" else np.asarray
        covariates = {
            covariate: prepare(raw[Key(region, covariate, "covariate")].reshape(-1, 24))
            for covariate in settings.regions[region].covariates
        }
        checks.check_shift(prepare(values), covariates, notes)


def _as_dataset(
    clean: dict[Key, np.ndarray],
    settings: History,
    days: pd.DatetimeIndex,
    season: np.ndarray,
    is_test: np.ndarray,
) -> xr.Dataset:
    regions = sorted(settings.regions)
    zeros = np.zeros((len(days), 24))
    power = [[clean.get(Key(region, name), zeros) for region in regions] for name in SERIES]
    covariates = [key for key in clean if key.role == "covariate"]
    covariate_values = np.reshape([clean[key] for key in covariates], (-1, len(days), 24))
    history = xr.Dataset(
        {
            "power_mw": (("series", "region", "day", "hour"), np.array(power)),
            "covariate_value": (("covariate", "day", "hour"), covariate_values),
            "season_days": ("season_name", day_grid.season_days(settings)),
        },
        coords={
            "series": SERIES,
            "region": regions,
            "day": days.as_unit("ns").to_numpy(),
            "hour": np.arange(24),
            "covariate": np.array([f"{key.region}/{key.name}" for key in covariates], dtype=str),
            "covariate_region": (
                "covariate",
                np.array([key.region for key in covariates], dtype=str),
            ),
            "season": ("day", season),
            "is_test": ("day", is_test),
            "season_name": list(settings.seasons),
        },
        attrs={"timezone": settings.timezone},
    )
    absent = np.full((len(days), 24), np.nan)
    if any(key.role == "forecast" for key in clean):
        given = [[clean.get(Key(r, name, "forecast"), absent) for r in regions] for name in SERIES]
        history["given_forecast_mw"] = history["power_mw"].dims, np.array(given)
    if names := sorted({key.name for key in clean if key.role == "named"}):
        named = [[clean.get(Key(r, name, "named"), absent) for r in regions] for name in names]
        history["named_value"] = ("named", "region", "day", "hour"), np.array(named)
        history = history.assign_coords(named=names)
    return history
