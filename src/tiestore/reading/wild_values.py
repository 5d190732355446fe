"""Values that no instrument or plant could have given."""

import re

import numpy as np

from tiestore.reading.notes import Notes
from tiestore.reading.units import Unit

WILD_GAP = 5
"""A value is wild beyond an empty stretch this many times as long as the others' whole range."""
_POSSIBLE = {
    r"°\s?c|c|deg(rees?)? ?(c|celsius)": (-100, 150),
    r"°\s?f": (-150, 300),
    "m/s": (-150, 150),
    r"wh?/m\^?2": (-1500, 3000),
}


def warn_of_wild_values(values: np.ndarray, name: str, unit: Unit | None, notes: Notes) -> None:
    values = values[~np.isnan(values)]
    low, high = _possible(name, unit)
    is_wild = (values < low) | (values > high)
    low, high = _connected(values[~is_wild])
    is_wild |= (values < low) | (values > high)
    if not is_wild.any():
        return
    wild, usual = values[is_wild], values[~is_wild]
    span = f"{wild.min():g}" + (f" to {wild.max():g}" if wild.max() > wild.min() else "")
    found = f"'{name}' has wild values, {span}, in {len(wild):,} rows"
    if not len(usual):
        notes.warn(f"{found}. Check the column, its unit and `decimal`.")
        return
    margin = max(np.ptp(usual), np.abs(usual).max()) / 2
    margin = min(margin, np.abs(wild - wild.clip(usual.min(), usual.max())).min() / 2)
    bounds = [_rounded(usual.min() - margin, margin), _rounded(usual.max() + margin, margin)]
    notes.warn(
        f"{found}; the others lie between {usual.min():g} and {usual.max():g}. To drop them, give "
        f"the series `valid_range: [{', '.join(bounds)}]`, or list them under the file's `missing`."
    )


def _rounded(bound: float, margin: float) -> str:
    digits = -int(np.floor(np.log10(margin))) if margin else 0
    return np.format_float_positional(round(float(bound), digits) + 0.0, trim="-")


def _possible(name: str, unit: Unit | None) -> tuple[float, float]:
    for pattern, limits in _POSSIBLE.items():
        if unit and re.fullmatch(pattern, unit.name, re.IGNORECASE):
            return limits
    is_temperature = re.search(r"temperatur|\btemp\b|t2m|[温溫]度|[气気]温", name, re.IGNORECASE)
    return (-274, np.inf) if is_temperature and not (unit and unit.size_mw) else (-np.inf, np.inf)


def _connected(values: np.ndarray) -> tuple[float, float]:
    """The range that is reached from the middle values without crossing a wild gap."""
    # Night and dry weather are zero, which says nothing of the size of the rest.
    sized = values[values != 0]
    if len(sized) < 12:
        return -np.inf, np.inf
    low, high = np.quantile(sized, [0.3, 0.7], method="nearest")
    distinct = np.unique(values)
    return -_reach(-distinct[::-1], -high, -low), _reach(distinct, low, high)


def _reach(distinct: np.ndarray, low: float, high: float) -> float:
    upper = distinct[distinct >= high]
    size = np.maximum(upper - low, np.maximum(np.abs(upper), abs(low)))[:-1]
    gaps = np.flatnonzero(np.diff(upper) > WILD_GAP * size)
    return float(upper[gaps[0]]) if len(gaps) else np.inf
