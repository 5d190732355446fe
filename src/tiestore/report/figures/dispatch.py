"""Dispatch and stored energy on each typical day."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from tiestore.formats.case import Case
from tiestore.report import style
from tiestore.report.sources import Sources
from tiestore.results.plan import Plan

Layers = dict[str, tuple[np.ndarray, str]]
_SUPPLIES = {
    "fixed": ("fixed supply", style.YELLOW),
    "hydro": ("hydro", "#44AA99"),
    "market": ("market", "#E8D9B5"),
    "sales": ("sold", "#999933"),
}
_STORAGE_COLOURS = (style.STORAGE, "#332288", style.PURPLE, "#882255", style.ORANGE, "#661100")
_LOSS_COLOUR = "#1B3A57"


def draw(sources: Sources) -> Figure:
    case, plan = sources.case(), sources.plan()
    if not plan.solved:
        return style.notice(f"There is no dispatch: the plan's status is {plan.status}.")
    regions, days = list(case.system.regions), style.shown_days(case.days["weight"])
    figure, axes = style.day_panels(len(regions) + 1, days)
    colours = _storage_colours(case)
    for column, day in enumerate(days):
        for row, region in enumerate(regions):
            layers = _supply(case, plan, day, region) | _exchange(case, plan, day, region)
            for name, hours in _stores(case, plan, day, region).items():
                label = name if len(colours) > 1 else "storage"
                net_mw = _hourly(hours, "discharge_mw") - _hourly(hours, "charge_mw")
                layers[f"{label} (out +, in −)"] = net_mw, colours[name]
                is_alone = len(colours) == 1
                axes[-1, column].plot(
                    _hourly(hours, "energy_mwh"),
                    label=f"stored, {region}" + ("" if is_alone else f" {name}"),
                    color=style.COLOURS[row % len(style.COLOURS)] if is_alone else colours[name],
                    linestyle=["-", "--", ":"][row % 3],
                )
            style.stack_bars(axes[row, column], layers)
            load_mw = case.days["load_mw"].sel(day=day, region=region)
            axes[row, column].step(range(24), load_mw, style.BLACK, where="mid", label="load")
            axes[row, 0].set_ylabel(f"{region}\nPower (MW)")
    axes[-1, 0].set(ylabel="Stored energy\n(MWh)", ylim=(0, None))
    figure.align_ylabels()
    return style.add_legend(figure, 4 if len(days) > 1 else 2)


def _supply(case: Case, plan: Plan, day: str, region: str) -> Layers:
    layers = {}
    if len(units := _rows(plan.units, day=day, region=region)):
        layers["thermal"] = _hourly(units, "output_mw"), style.GREY
    supplies = _rows(plan.supplies, day=day, region=region)
    for group, (label, colour) in _SUPPLIES.items():
        if names := [each.name for each in getattr(case.system.regions[region], group)]:
            layers[label] = _hourly(supplies[supplies["supply"].isin(names)], "output_mw"), colour
    offered_mw = case.days["renewable_mw"].sel(day=day, region=region).values
    curtailed_mw = _hourly(_rows(plan.regions, day=day, region=region), "curtailed_mw")
    return layers | {"wind and PV used": (offered_mw - curtailed_mw, style.GREEN)}


def _exchange(case: Case, plan: Plan, day: str, region: str) -> Layers:
    """Both ends show what arrives. The end that sends also bears what is lost."""
    links = [link for link in case.system.links if region in (link.source, link.target)]
    arriving_mw, lost_mw = np.zeros((2, 24))
    for link in links:
        flow_mw = _hourly(_rows(plan.links, day=day, link=link.name), "flow_mw")
        inward_mw = flow_mw if region == link.target else -flow_mw
        arriving_mw += inward_mw * (1 - link.loss)
        lost_mw += inward_mw.clip(max=0) * link.loss
    layers = {"link (in +, out −)": (arriving_mw, style.SKY)} if links else {}
    if any(link.loss for link in links):
        layers["lost on the link"] = lost_mw, _LOSS_COLOUR
    return layers


def _stores(case: Case, plan: Plan, day: str, region: str) -> dict[str, pd.DataFrame]:
    names = [offer.name for offer in case.system.regions[region].technologies]
    if len(names) == 1:
        return {names[0]: _rows(plan.regions, day=day, region=region)}
    return {name: _rows(plan.storage, day=day, region=region, technology=name) for name in names}


def _storage_colours(case: Case) -> dict[str, str]:
    names = (offer.name for region in case.system.regions.values() for offer in region.technologies)
    return dict(zip(dict.fromkeys(names), cycle(_STORAGE_COLOURS)))


def _rows(table: pd.DataFrame, **keys: str) -> pd.DataFrame:
    return table[(table[list(keys)] == list(keys.values())).all(axis=1)]


def _hourly(rows: pd.DataFrame, column: str) -> np.ndarray:
    return np.bincount(rows["hour"].astype(int), rows[column].astype(float), 24)
