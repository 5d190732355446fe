"""The share of each obligation that was met, period by period."""

import numpy as np
from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sources import Sources

_MOST_LABELS = 8
_MOST_PANELS = 6


def draw(sources: Sources) -> Figure:
    table = sources.table()
    if table.empty:
        return style.notice("There is no obligation, or no sizes to meet one.")
    groups = list(table.groupby("obligation", sort=False))
    # Those that cost most, if not all fit.
    groups = sorted(groups, key=lambda each: -each[1]["short_mwh"].sum())[:_MOST_PANELS]
    figure, grid = style.panels(len(groups), width=style.PAGE_IN, row_height=1.5)
    for axes, (label, own) in zip(grid[:, 0], groups, strict=True):
        at, met = np.arange(len(own)), 100 * own["met_share"].to_numpy(float)
        is_short = own["short_mwh"].to_numpy(float) > 0
        for name, where, colour in (("met", ~is_short, style.BLUE), ("short", is_short, style.RED)):
            if where.any():
                axes.bar(at[where], met[where], color=colour, label=name)
        promised = 100 * own["promised_share"].iloc[0]
        axes.axhline(promised, color=style.BLACK, linestyle="--", linewidth=0.9, label="promised")
        ticks, middle = at[:: -(-len(at) // _MOST_LABELS)], at.mean()
        axes.set_xticks(ticks, own["period"].iloc[ticks].astype(str))
        reach = max(middle + 0.6, 3)
        axes.set(ylabel="Sold (%)", ylim=(0, 105), xlim=(middle - reach, middle + reach))
        axes.set_title(str(label), loc="left")
    return style.add_legend(figure)
