"""Every hour's dispatch, packed for the chart in `templates/year_chart.js`."""

import base64
from typing import Any

import numpy as np
import pandas as pd

from tiestore.formats.case import Case
from tiestore.report.pages.parts import Chart
from tiestore.results.plan import Plan

MOST_VALUES = 3_000_000
"""About 8 MB of the page. Beyond it, the years that lose least load are left out."""
_STEPS, _MISSING = 32767, -32768
_HOUR = np.timedelta64(1, "h")
_LEAP_YEAR_H = 8784


def hourly_flows(case: Case, plan: Plan) -> dict[str, np.ndarray]:
    """By (hour, sorted region), in MW. Those before ``load`` add up to it."""
    case = plan.sizes.for_system(case.system).built_case(case)
    regions, stamps = case.days["region"].values.tolist(), case.days["stamp"].values

    def summed(table: pd.DataFrame, column: str, by: str = "region") -> np.ndarray:
        items = regions if by == "region" else [link.name for link in case.system.links]
        if table.empty or column not in table:
            return np.zeros((len(stamps), len(items)))
        wide = table.groupby(["time", by])[column].sum().unstack(fill_value=0.0)
        return wide.reindex(index=stamps, columns=items, fill_value=0.0).to_numpy(float)

    def given(name: str) -> np.ndarray:
        return case.days[name].transpose("day", "hour", "region").values[0]

    def own(column: str) -> np.ndarray:
        return summed(plan.regions, column)

    imported = np.zeros((len(stamps), len(regions)))
    for link, flow in zip(case.system.links, summed(plan.links, "flow_mw", "link").T, strict=True):
        imported[:, regions.index(link.target)] += flow * (1 - link.loss * (flow > 0))
        imported[:, regions.index(link.source)] -= flow * (1 - link.loss * (flow < 0))
    is_sold = plan.supplies["output_mw"] < 0
    return {
        "thermal": summed(plan.units, "output_mw"),
        "supply": summed(plan.supplies[~is_sold], "output_mw"),
        "sold": summed(plan.supplies[is_sold], "output_mw"),
        "renewable": given("renewable_mw") - own("curtailed_mw"),
        "link": imported,
        "storage": own("discharge_mw") - own("charge_mw"),
        "lost": own("lost_mw"),
        "unbalanced": own("unsent_mw") - own("spilled_mw"),
        "load": given("load_mw"),
        "curtailed": own("curtailed_mw"),
        "stored": own("energy_mwh"),
    }


def year_chart(case: Case, plan: Plan, most_values: int = MOST_VALUES) -> Chart:
    flows, times = hourly_flows(case, plan), case.days["time"].values.astype("datetime64[h]")
    regions = sorted(case.system.regions)
    views = {
        name: {key: each[:, n] for key, each in flows.items()} for n, name in enumerate(regions)
    }
    whole = {key: each.sum(axis=1) for key, each in flows.items()}
    named = [*([("All regions", whole)] if len(regions) > 1 else []), *views.items()]
    years = _years(times)
    per_year = _LEAP_YEAR_H * sum(each.any() for _, view in named for each in view.values())
    worst_first = sorted(years, key=lambda name: -whole["lost"][years[name]].sum())
    kept = sorted(worst_first[: max(1, most_values // max(per_year, 1))])
    data = {
        "regions": [name for name, _ in named],
        "years": [_pack_year(name, years[name], times, named) for name in kept],
    }
    caption = (
        "Drag with a mouse to zoom, or use the buttons, and point at the chart for the figures. "
        "It shows every hour up to two months, and daily means beyond, with a dot on each day that "
        "loses load. Areas above zero supply the load, and those below are stored, sent or sold."
    )
    if len(kept) < len(years):
        caption += (
            f" Of {len(years)} years, the {len(kept)} that lose most load are here; the tables in "
            "sizing/ have all."
        )
    return Chart(data, caption)


def _years(times: np.ndarray) -> dict[str, np.ndarray]:
    """Masks by calendar year, unless all of history is within twelve months."""
    year = times.astype("datetime64[Y]")
    if (times[-1] - times[0]) / _HOUR < _LEAP_YEAR_H:
        return {" to ".join(map(str, np.unique(year))): np.ones(len(times), bool)}
    return {str(each): year == each for each in np.unique(year)}


def _pack_year(
    name: str, mask: np.ndarray, times: np.ndarray, views: list[tuple[str, dict[str, np.ndarray]]]
) -> dict[str, Any]:
    first = times[mask][0]
    places = ((times[mask] - first) / _HOUR).astype(int)

    def pack(values: np.ndarray) -> dict[str, Any]:
        step = float(np.abs(values).max()) / _STEPS
        steps = np.full(places[-1] + 1, _MISSING, "<i2")
        steps[places] = np.round(values / step) if step else 0
        return {"step": step, "steps": base64.b64encode(steps.tobytes()).decode()}

    def is_shown(key: str, view: dict[str, np.ndarray]) -> bool:
        # Below this, a series is the solver's rounding.
        least = 1e-7 * max(np.abs(each).max() for each in view.values())
        return key == "load" or bool(np.abs(view[key][mask]).max() > least)

    return {
        "name": name,
        "start_ms": int(first.astype("datetime64[ms]").astype(np.int64)),
        "views": [
            {key: pack(each[mask]) for key, each in view.items() if is_shown(key, view)}
            for _, view in views
        ],
    }
