"""Reports that line their columns up by eye, with as many tabs as it takes."""

import numpy as np
import pandas as pd


def realigned(body: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """``body`` with each row's cells moved under ``names``, if its tabs only pad."""
    named = np.flatnonzero([bool(name) for name in names])
    is_filled = (body != "").to_numpy()
    is_full = is_filled.sum(axis=1) == len(named)
    if len(named) < 2 or not is_full.any() or is_full.mean() < 0.7:
        return body
    usual = np.flatnonzero(is_filled[is_full.argmax()])
    # An empty column beside an unnamed one also misses the names, but has no padding.
    is_padded = len({*named, *usual}) <= max(named[-1], usual[-1]) - named[0]
    if usual[0] != named[0] or not is_padded or is_filled[is_full][:, named].all():
        return body
    cells = body.to_numpy()
    moved = np.full(cells.shape, "", dtype=object)
    moved[:, named] = cells[:, usual]
    moved[np.ix_(is_full, named)] = cells[is_full][is_filled[is_full]].reshape(-1, len(named))
    return pd.DataFrame(moved, body.index, body.columns, dtype="str")
