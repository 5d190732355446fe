"""Arrays by (day, hour, item) as the tables of a plan."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from tiestore.formats.case import Case
from tiestore.results.plan import CURTAILMENT_RESERVE, ITEM_COLUMNS, VALUE_COLUMNS

_DIGITS_OF_PEAK = 10
_LEAST_DECIMALS = 6
_COUNTS = ("online", "starts")


def hourly_tables(
    case: Case,
    kind: str,
    items: Mapping[str, Sequence[tuple[str, ...]]],
    arrays: Mapping[str, Mapping[str, np.ndarray]],
) -> dict[str, pd.DataFrame]:
    """Both by table. Days and regions are sorted, and the regions' storage is summed here."""
    regions = [region for (region,) in items["regions"]]
    located = np.array(
        [[store[0] == name for name in regions] for store in items["storage"]], float
    )
    located = located.reshape(len(items["storage"]), len(regions))
    several = np.flatnonzero(located @ located.sum(axis=0) > 1)
    sums = {column: array @ located for column, array in arrays["storage"].items()}
    arrays = {
        **arrays,
        "regions": {**arrays["regions"], **sums},
        "storage": {column: array[..., several] for column, array in arrays["storage"].items()},
    }
    items = {**items, "storage": [items["storage"][index] for index in several.tolist()]}
    if case.is_history:
        when = pd.DataFrame({"time": case.days["stamp"].values}, dtype=str)
    else:
        days = np.sort(case.days["day"].values).astype(str)
        when = pd.MultiIndex.from_product([days, range(24)], names=["day", "hour"]).to_frame(
            index=False
        )

    decimals = max(_LEAST_DECIMALS, _DIGITS_OF_PEAK - int(np.ceil(np.log10(case.peak_mw))))
    tables = {}
    for name, own in items.items():
        table = when.merge(pd.DataFrame(own, columns=ITEM_COLUMNS[name], dtype=str), how="cross")
        columns = list(VALUE_COLUMNS[kind][name])
        if name == "regions" and kind == "days" and case.system.planning.curtailment_as_reserve:
            columns.append(CURTAILMENT_RESERVE)
        for column in columns:
            values = arrays[name][column].ravel()
            places = _DIGITS_OF_PEAK if column in _COUNTS else decimals
            rounded = _significant(values) if name == "prices" else values.round(places)
            # Adding zero turns −0.0 into 0.0.
            table[column] = rounded + 0.0
        tables[name] = table
    if kind != "bound":
        tables["units"]["online"] = tables["units"]["online"].round().astype(int)
    return tables


def _significant(prices: np.ndarray) -> np.ndarray:
    typical = np.abs(prices).mean() or 1.0
    return prices.round(7 - int(np.ceil(np.log10(typical))))
