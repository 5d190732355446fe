"""A model's dimensions are positions. These are the names by which a user knows them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from tiestore.model.builder import Builder

Label = tuple[str, ...]
_WITHIN_A_REGION = {"pool": "unit", "store": "technology", "supply": "supply"}


def item_labels(model: Builder, dim: str) -> Sequence[Label]:
    """As in a plan's tables. A sizing counts units by kind; other pools go by their first unit."""
    if dim == "pool":
        by_kind = model.formulation.sizing
        return [(each.region, each.kind.name if by_kind else each.units[0]) for each in model.pools]
    labels: dict[str, Sequence[Label]] = {
        "store": [(store.region, store.offer.name) for store in model.stores],
        "supply": [(region, supply.name) for region, supply in model.supplies],
        "region": [(name,) for name in model.regions],
        "link": [(link.name,) for link in model.links],
    }
    return labels[dim]


class Labels:
    def __init__(self, model: Builder) -> None:
        self._is_history = model.case.is_history
        lines = [f"{name} {model.case.grids[name].lines[line]}" for name, line in model.lines]
        self._indexes = {
            "day": pd.Index(model.days["day"].values.astype(str), name="day"),
            "region": pd.Index(model.regions, name="region", dtype=str),
            "link": pd.Index([link.name for link in model.links], name="link", dtype=str),
            "line": pd.Index(lines, name="line", dtype=str),
        }
        if self._is_history:
            times = pd.DatetimeIndex(model.days["time"].values)
            # Labels must differ, and the hour that a clock repeats must keep its hour of the day.
            later = pd.to_timedelta(times.duplicated().astype(int), "s")
            self._indexes["hour"] = (times + later).rename("time")
        self._places: dict[str, np.ndarray] = {}
        for dim, name in _WITHIN_A_REGION.items():
            items = item_labels(model, dim)
            names = list(dict.fromkeys(item[1] for item in items))
            self._indexes[dim] = pd.Index(names, name=name, dtype=str)
            self._places[dim] = np.full((len(model.regions), len(names)), -1)
            for position, (region, own) in enumerate(items):
                self._places[dim][model.regions.index(region), names.index(own)] = position

    def of(self, array: xr.Variable, absent: object = -1) -> xr.DataArray:
        """Units, storage and supplies get a dimension for their region, and one for their name."""
        if self._is_history and "day" in array.dims:
            array = array.isel(day=0)
        values, indexes = array.values, list[pd.Index]()
        for dim, size in array.sizes.items():
            if dim in self._places:
                axis, shape = len(indexes), list(values.shape)
                shape[axis] = 1
                padded = np.concatenate([values, np.full(shape, absent, values.dtype)], axis)
                values = padded.take(self._places[dim], axis)
                indexes.append(self._indexes["region"])
            indexes.append(self._indexes.get(str(dim), pd.RangeIndex(size, name=dim)))
        return xr.DataArray(values, indexes)
