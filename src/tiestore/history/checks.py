"""Signs that a series is wrong. They only warn, and change no value."""

import numpy as np

from tiestore.reading.notes import Notes

STUCK_H = 12
MAX_SHIFT_H = 36
_NIGHT_HOURS = [23, 0, 1, 2]


def check_values(name: str, values: np.ndarray, first_day: np.datetime64, notes: Notes) -> None:
    """Check a series by (day, hour), with NaN in its gaps."""
    flat = values.ravel()
    is_power = name in ("load", "wind", "pv")
    starts = np.flatnonzero(np.r_[True, flat[1:] != flat[:-1]])
    lengths_h = np.diff(np.r_[starts, len(flat)])
    # Calm, night and dry weather rest near zero, and weather is often reported in coarse steps.
    allowed_h = np.where(
        flat[starts] <= 0.01 * np.nanmax(flat),
        {"load": STUCK_H, "wind": 72, "pv": 120}.get(name, np.inf),
        STUCK_H if is_power else 48,
    )
    if (stuck := np.flatnonzero(lengths_h >= allowed_h)).size:
        worst = stuck[lengths_h[stuck].argmax()]
        notes.warn(
            f"It is stuck at {flat[starts[worst]]:g} for {lengths_h[worst]:,} hours from "
            f"{first_day + starts[worst] // 24} ({stuck.size} such runs). If that value means "
            "no data, list it under `missing`."
        )
    if is_power:
        _check_range(name, values, first_day, notes)


def _check_range(name: str, values: np.ndarray, first_day: np.datetime64, notes: Notes) -> None:
    high = np.nanquantile(values, 0.99)
    if 0 < 3 * high < np.nanmax(values):
        notes.warn(
            f"It spikes to {np.nanmax(values):g} on {first_day + np.nanargmax(values) // 24}, far "
            f"above its usual top of {high:g}. If that means no data, drop it with `valid_range`."
        )
    if name == "load" and (count := int((values < 0).sum())):
        notes.warn(f"Load is negative in {count:,} hours. Check its sign and `missing`.")
    if name == "pv" and high > 0:
        is_lit = values[:, _NIGHT_HOURS] > 0.05 * high
        if is_lit.any():
            notes.warn(
                f"PV produces at night on {is_lit.any(axis=1).sum():,} days, first "
                f"{first_day + is_lit.any(axis=1).argmax()}. Check the file's `timezone`."
            )


def check_growth(values: np.ndarray, notes: Notes) -> None:
    """For wind or PV by (day, hour) whose installed capacity is taken as constant."""
    if len(values) >= 700:
        first, last = np.nan_to_num(values[:365]).max(), np.nan_to_num(values[-365:]).max()
        if last > 1.3 * first > 0:
            notes.warn(
                f"Its yearly peak grows from {first:,.6g} to {last:,.6g}. If capacity was added, "
                "give `installed_mw` by date, or as `estimate`."
            )


def check_shift(values: np.ndarray, covariates: dict[str, np.ndarray], notes: Notes) -> None:
    """Warn if wind or PV follows its closest covariate best at another time than its own.

    Wind is compared without its daily cycle, which differs between the ground and hub height.
    """
    lags = np.arange(-MAX_SHIFT_H, MAX_SHIFT_H + 1)
    fits = {name: _lagged_fit(values, other, lags) for name, other in covariates.items()}
    if not fits:
        return
    name = max(fits, key=lambda name: fits[name].max())
    fit = fits[name]
    lag, now = lags[fit.argmax()], fit[MAX_SHIFT_H]
    if abs(lag) >= 2 and fit.max() > 0.5 and fit.max() > now + 0.03:
        notes.warn(
            f"It looks shifted in time: it follows '{name}' best {abs(lag)} hours "
            f"{'later' if lag > 0 else 'earlier'} (correlation {fit.max():.2f} against "
            f"{now:.2f}). Check both files' `timezone` and `stamp`, or set `shift_h`."
        )


def check_forecast(forecast: np.ndarray, actual: np.ndarray, notes: Notes) -> None:
    """Warn if a forecast, by (day, hour), is of another size or time than its series."""
    is_known = ~np.isnan(forecast + actual)
    sizes = np.abs(forecast[is_known]).mean(), np.abs(actual[is_known]).mean()
    if max(sizes) > 2 * min(sizes):
        notes.warn(
            f"It averages {sizes[0]:,.6g} where its series averages {sizes[1]:,.6g}. Check its "
            "`column` and `unit`."
        )
    elif np.array_equal(forecast[is_known], actual[is_known]):
        notes.warn(
            "It equals its series in every hour, so it needs no reserve. Check its `column`."
        )
    check_shift(forecast, {"its series": actual}, notes)


def without_daily_cycle(values: np.ndarray) -> np.ndarray:
    counts = np.maximum((~np.isnan(values)).sum(axis=0), 1)
    return values - np.nansum(values, axis=0) / counts


def _lagged_fit(values: np.ndarray, other: np.ndarray, lags: np.ndarray) -> np.ndarray:
    """Correlation of ``values`` with ``other`` as it was ``lag`` hours before."""
    own, theirs = (np.nan_to_num(part - np.nanmean(part)).ravel() for part in (values, other))
    norm = np.sqrt((own @ own) * (theirs @ theirs)) or np.inf
    padded = np.pad(theirs, MAX_SHIFT_H)
    return np.array([own @ padded[MAX_SHIFT_H - lag :][: len(own)] for lag in lags]) / norm
