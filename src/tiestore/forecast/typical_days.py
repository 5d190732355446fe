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
MAX_CANDIDATES = 1000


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
        candidates = _candidates(profiles_mw[own], has_yesterday[own], count, seed)
        if (distinct := len(candidates)) < count:
            raise InputError(
                f"typical_days.per_season: season '{season}' has {distinct} distinct training "
                f"days, fewer than the {count} asked for. Ask for fewer, or add history."
            )
        medoids, members = _medoids(profiles_mw[own], candidates, count, seed)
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


def _candidates(profiles: np.ndarray, preferred: np.ndarray, count: int, seed: int) -> np.ndarray:
    """Rows that may be medoids: distinct, preferred if enough are, and few enough to compare."""
    rows = np.sort(np.unique(profiles, axis=0, return_index=True)[1])
    if preferred[rows].sum() >= count:
        rows = rows[preferred[rows]]
    return np.sort(np.random.default_rng(seed).permutation(rows)[:MAX_CANDIDATES])


def _medoids(
    profiles: np.ndarray, candidates: np.ndarray, count: int, seed: int
) -> tuple[np.ndarray, np.ndarray]:
    """K-medoids from several starts: the medoids' rows in order, and their clusters' sizes."""
    distance = cdist(profiles[candidates], profiles)
    random = np.random.RandomState(seed)
    settled = []
    for _ in range(STARTS):
        _, start = kmeans_plusplus(profiles[candidates], count, random_state=random)
        settled.append(_settle(distance, candidates, start))
    best = np.sort(min(settled, key=lambda medoids: distance[medoids].min(axis=0).sum()))
    return candidates[best], np.bincount(distance[best].argmin(axis=0), minlength=count)


def _settle(distance: np.ndarray, candidates: np.ndarray, medoids: np.ndarray) -> np.ndarray:
    """Move each medoid (a row of ``distance``) to the middle of its cluster, until none moves."""
    for _ in range(MAX_ROUNDS):
        cluster = distance[medoids].argmin(axis=0)
        moved = medoids.copy()
        for index in np.unique(cluster):
            members = cluster == index
            rivals = np.flatnonzero(members[candidates])
            moved[index] = rivals[distance[np.ix_(rivals, members)].sum(axis=1).argmin()]
        if np.array_equal(moved, medoids):
            break
        medoids = moved
    return medoids
