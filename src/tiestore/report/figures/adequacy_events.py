"""Events a year, by length and by depth."""

import numpy as np
from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.numbers import amount
from tiestore.report.sources import Sources
from tiestore.studies.adequacy import stacked


def draw(sources: Sources) -> Figure:
    table = stacked(sources.assessments(), "events")
    if not table["eue_mwh"].any():
        return style.notice("No plan has sizes." if table.empty else "No sample lost any load.")
    figure, grid = style.panels(1, 2, style.PAGE_IN, sharey=True)
    labels = {"length_h": "Length, up to (h)", "depth_mw": "Deepest shortfall, up to (MW)"}
    for axes, (by, label) in zip(grid[0], labels.items(), strict=True):
        plans = table[table["by"] == by].groupby("plan", sort=False)
        width = 0.8 / len(plans)
        for index, (plan, own) in enumerate(plans):
            places = np.arange(len(own)) + (index + 0.5) * width - 0.4
            whiskers = {"yerr": 2 * own["events_se"], "error_kw": {"linewidth": 0.8}}
            axes.bar(places, own["events"], width, label=plan, **whiskers)
        edges = [amount(float(f"{edge:.2g}"), 2) for edge in own["up_to"].iloc[:-1]]
        axes.set_xticks(range(len(own)), [*edges, "more"])
        axes.set(xlabel=label)
    grid[0, 0].set(ylabel="Events a year", ylim=(0, None))
    return style.add_legend(figure)
