"""Choose real days to stand for the year, and give them the form of a case's days."""

import numpy as np
import xarray as xr
from scipy.spatial.distance import cdist
from sklearn.cluster import kmeans_plusplus

from tiestore.errors import InputError
from tiestore.forecast.net_load import renewable_mw
from tiestore.schema.forecast import TypicalDays

STARTS = 10
MAX_ROUNDS = 100


def select_days(forecasts: xr.Dataset, settings: TypicalDays, seed: int) -> xr.Dataset:
    """``weight`` by ``day``, with ``label`` and ``season``: medoids of each season's training days.

    Days are compared by their forecast load and renewable output, in MW, in all regions.
    """
    training = forecasts.isel(day=~forecasts["is_test"].to_numpy())
    days, seasons = training["day"].to_numpy(), training["season"].to_numpy()
    profiles_mw = _profiles_mw(training).to_dataarray().transpose("day", ...).to_numpy()
    profiles_mw = profiles_mw.reshape(len(days), -1)
    # A day after a gap has no lagged errors, so its first hours' reserves would be untypical.
    has_yesterday = np.isin(days - np.timedelta64(1, "D"), days)
    count = settings.per_season
    chosen = []
    for season in forecasts["season_name"].to_numpy().tolist():
        own = np.flatnonzero(seasons == season)
        distinct = len(np.unique(profiles_mw[own], axis=0))
        if distinct < count:
            raise InputError(
                f"typical_days.per_season: season '{season}' has {distinct} distinct training "
                f"days, fewer than the {count} asked for. Ask for fewer, or add history."
            )
        medoids, members = _medoids(profiles_mw[own], has_yesterday[own], count, seed)
        weights = float(forecasts["season_days"].sel(season_name=season)) * members / len(own)
        for number, (medoid, weight) in enumerate(zip(medoids, weights, strict=True), start=1):
            label = season if count == 1 else f"{season}-{number}"
            chosen.append((days[own[medoid]], label, season, weight))
    day, label, season, weight = map(np.array, zip(*sorted(chosen), strict=True))
    return xr.Dataset(
        {"weight": ("day", weight)},
        {"day": day, "label": ("day", label), "season": ("day", season)},
    )


def case_days(
    forecasts: xr.Dataset, bounds: xr.Dataset, selection: xr.Dataset, level: float
) -> xr.Dataset:
    """The selected days as ``Case.days``: forecasts and reserve needs, rounded to 0.1 MW."""
    days = selection["day"].to_numpy()
    try:
        error = bounds.sel(level=level, method="nearest", tolerance=1e-9).sel(day=days)
    except KeyError:
        raise InputError(
            f"confidence: the error bounds do not cover level {level} on the typical days. "
            "Compute them for this level and these days."
        ) from None
    table = _profiles_mw(forecasts.sel(day=days)).reset_coords(drop=True)
    error = error.reset_coords(drop=True)
    table["reserve_up_mw"] = error["upper_mw"].clip(min=0)
    table["reserve_down_mw"] = (-error["lower_mw"]).clip(min=0)
    # Adding zero turns −0.0 into 0.0.
    table = table.round(1).transpose("day", "hour", "region") + 0.0
    table["weight"] = ("day", selection["weight"].to_numpy())
    return table.assign_coords(day=selection["label"].to_numpy()).sortby(["day", "region"])


def _profiles_mw(forecasts: xr.Dataset) -> xr.Dataset:
    forecast_mw = forecasts["forecast_mw"]
    load_mw = forecast_mw.sel(series="load", drop=True)
    return xr.Dataset({"load_mw": load_mw, "renewable_mw": renewable_mw(forecast_mw)})


def _medoids(
    profiles: np.ndarray, preferred: np.ndarray, count: int, seed: int
) -> tuple[np.ndarray, np.ndarray]:
    """K-medoids from several starts: the medoids' rows in order, and their clusters' sizes."""
    distance = cdist(profiles, profiles)
    random = np.random.RandomState(seed)
    starts = [kmeans_plusplus(profiles, count, random_state=random)[1] for _ in range(STARTS)]
    settled = [_settle(distance, preferred, start) for start in starts]
    medoids = np.sort(min(settled, key=lambda rows: distance[rows].min(axis=0).sum()))
    return medoids, np.bincount(distance[medoids].argmin(axis=0), minlength=count)


def _settle(distance: np.ndarray, preferred: np.ndarray, medoids: np.ndarray) -> np.ndarray:
    """Move each medoid to the middle of its cluster, until none moves."""
    for _ in range(MAX_ROUNDS):
        cluster = distance[medoids].argmin(axis=0)
        moved = medoids.copy()
        for index in np.unique(cluster):
            members = np.flatnonzero(cluster == index)
            candidates = members[preferred[members]] if preferred[members].any() else members
            moved[index] = candidates[distance[np.ix_(candidates, members)].sum(axis=1).argmin()]
        if np.array_equal(moved, medoids):
            break
        medoids = moved
    return medoids
