"""What a replay says about reliability and cost."""

from statistics import NormalDist

import numpy as np
import xarray as xr

DEPENDENCE_DAYS = 7
INTERVAL_LEVEL = 0.95


def share_interval(
    daily_share: np.ndarray, dates: np.ndarray, trials_a_day: int = 1
) -> tuple[float, float]:
    """A Wilson interval for the mean, with the sample shrunk for dependence between days.

    The mean's variance is Newey and West's, over days up to a week apart. Where every day is the
    same there is no variance to go by, and each week counts as one trial.
    """
    share, count = float(daily_share.mean()), len(daily_share)
    apart = np.abs((dates[:, None] - dates) / np.timedelta64(1, "D"))
    kernel = np.clip(1 - apart / (DEPENDENCE_DAYS + 1), 0, None)
    deviation = daily_share - share
    variance = max(deviation @ kernel @ deviation, deviation @ deviation) / count**2
    trials = max(1.0, count / DEPENDENCE_DAYS)
    if variance > 1e-15:
        trials = min(share * (1 - share) / variance, count * trials_a_day)
    spread = NormalDist().inv_cdf((1 + INTERVAL_LEVEL) / 2) ** 2 / trials
    half_width = np.sqrt(spread * share * (1 - share) + spread**2 / 4)
    low, high = (share + spread / 2 + np.array([-half_width, half_width])) / (1 + spread)
    return max(0.0, float(low)), min(1.0, float(high))


def replay_scores(record: xr.Dataset) -> dict[str, float]:
    """Yearly figures weigh each day by the days of its season that it stands for."""
    dates, seasons = record["day"].values, record["season"].values
    season_days = record["season_days"].to_series()
    weight = np.array([season_days[season] / (seasons == season).sum() for season in seasons])
    weight *= season_days.sum() / weight.sum()
    lost_mw = record["lost_mw"].sum("region").transpose("day", "hour").values
    hour_served = lost_mw <= record.attrs["tolerance_mw"]
    day_served = hour_served.all(axis=1).astype(float)
    least_lost_mwh = record["foresight_lost_mwh"].values
    days_low, days_high = share_interval(day_served, dates)
    hours_low, hours_high = share_interval(hour_served.mean(axis=1), dates, trials_a_day=24)
    return {
        "days": len(dates),
        "days_served": day_served.mean(),
        "days_served_low": days_low,
        "days_served_high": days_high,
        "hours_served": hour_served.mean(),
        "hours_served_low": hours_low,
        "hours_served_high": hours_high,
        "lost_mwh_per_year": weight @ lost_mw.sum(axis=1),
        "curtailed_mwh_per_year": weight @ record["curtailed_mw"].sum(["hour", "region"]).values,
        "realised_cost": record.attrs["storage_cost"] + weight @ record["operating_cost"].values,
        "foresight_days_served": np.mean(least_lost_mwh <= record.attrs["tolerance_mw"]),
        "foresight_lost_mwh_per_year": weight @ least_lost_mwh,
    }
