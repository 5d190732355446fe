"""Who provides reserve, and how much of the shared reserve the links have room for."""

import numpy as np
import pandas as pd

from tiestore.formats.case import Case
from tiestore.results.plan import Plan
from tiestore.schema.system import Link
from tiestore.studies.rows import Swept, sweep_table

SOURCES = ("thermal", "storage", "shared")


def reserve_by_source(plan: Plan, links: list[Link], direction: str) -> pd.DataFrame:
    """MW by (region, day, hour). ``shared`` is what comes in over links, less what goes out."""
    keys = ["region", "day", "hour"]
    table = plan.regions.set_index(keys)[[f"storage_reserve_{direction}_mw"]]
    table.columns = ["storage"]
    table["thermal"] = plan.units.groupby(keys)[f"reserve_{direction}_mw"].sum()
    table["shared"] = 0.0
    for link in links:
        own = plan.links[plan.links["link"] == link.name]
        for region, sign in ((link.target, 1), (link.source, -1)):
            shared = own.assign(region=region).set_index(keys)[f"shared_{direction}_mw"]
            table["shared"] = table["shared"].add(sign * shared, fill_value=0)
    return table[list(SOURCES)].astype(float).fillna(0.0)


def link_room(plan: Plan, link: Link) -> pd.DataFrame:
    """By (day, hour): how far shared reserve may move the flow each way, and the room for that.

    The room is what the link's limits leave, and its ramp from and to the scheduled flow of the
    neighbouring hours. No way of holding reserve in those hours leaves more.
    """
    table = plan.links[plan.links["link"] == link.name].set_index(["day", "hour"]).sort_index()
    flow, up, down = (
        table[f"{name}_mw"].to_numpy() for name in ("flow", "shared_up", "shared_down")
    )
    neighbours = [np.roll(flow.reshape(-1, 24), shift, axis=1).ravel() for shift in (1, -1)]
    ramp = np.inf if link.ramp_mw_per_h is None else link.ramp_mw_per_h
    room = pd.DataFrame(index=table.index)
    room["raise_mw"] = np.maximum(up, -down).clip(min=0)
    room["lower_mw"] = np.maximum(-up, down).clip(min=0)
    room["room_above_mw"] = np.minimum(link.max_mw, np.min(neighbours, axis=0) + ramp) - flow
    room["room_below_mw"] = flow - np.maximum(link.min_mw, np.max(neighbours, axis=0) - ramp)
    beyond = (
        room[["raise_mw", "lower_mw"]].to_numpy()
        - room[["room_above_mw", "room_below_mw"]].to_numpy()
    )
    room["undeliverable_mw"] = beyond.max(axis=1).clip(min=0).round(3)
    return room


def sharing_table(plans: dict[str, Swept], case: Case) -> pd.DataFrame:
    """Reserves are means over the year, summed over the regions."""
    links, weights, rows = case.system.links, case.days["weight"].to_series(), []
    for _, plan in plans.values():
        row: dict[str, float] = {}
        for direction in ("up", "down") if plan.solved else ():
            held = reserve_by_source(plan, links, direction).clip(lower=0)
            daily = held.groupby("day").sum() / 24
            mean_mw = daily.mul(weights / weights.sum(), axis=0).sum()
            row |= {f"{source}_{direction}_mw": mean_mw[source] for source in SOURCES}
        if plan.solved:
            beyond = np.array([link_room(plan, link)["undeliverable_mw"] for link in links])
            row["undeliverable_peak_mw"] = beyond.max(initial=0)
            row["undeliverable_hours"] = int((beyond > 0).sum())
        rows.append(row)
    held_columns = [f"{source}_{way}_mw" for way in ("up", "down") for source in SOURCES]
    extra = pd.DataFrame(
        rows, columns=[*held_columns, "undeliverable_peak_mw", "undeliverable_hours"]
    )
    return pd.concat([sweep_table("sharing", plans, list(case.system.regions)), extra], axis=1)
