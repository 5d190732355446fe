"""Forecast error by region and season, against two simpler forecasts."""

import numpy as np
from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sources import Sources

_METHODS = {
    "gru": ("GRU", style.BLUE),
    "given": ("given forecast", style.GREEN),
    "given_and_gru": ("given forecast and GRU", style.SKY),
    "gradient_boosting": ("gradient boosting", style.ORANGE),
    "yesterday": ("yesterday's value", style.GREY),
}


def draw(sources: Sources) -> Figure:
    regions = sources.table().groupby("region", sort=False)
    figure, grid = style.panels(len(regions), row_height=1.4, sharex=True)
    for axes, (region, rows) in zip(grid[:, 0], regions, strict=True):
        for index, (method, own) in enumerate(rows.groupby("method", sort=False)):
            label, colour = _METHODS[str(method)]
            places = np.arange(len(own))
            axes.bar(places + 0.27 * (index - 1), own["mae_mw"], 0.25, color=colour, label=label)
            axes.set_xticks(places, own["season"])
        axes.set(title=region, ylabel="Mean absolute\nerror (MW)")
    figure.align_ylabels()
    return style.add_legend(figure, 2)
