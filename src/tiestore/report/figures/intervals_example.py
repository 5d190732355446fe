"""Conditional against plain KDE, on the first test days."""

import numpy as np
from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sources import Sources

_DAYS = 3
_METHODS = {"kde": ("plain KDE", "#DDDDDD"), "conditional_kde": ("conditional KDE", style.SKY)}


def draw(sources: Sources) -> Figure:
    bounds = sources.dataset("bounds").isel(day=slice(_DAYS)).transpose(..., "day", "hour")
    errors = sources.dataset("forecasts")["error_mw"].sel(day=bounds["day"])
    figure, grid = style.panels(bounds.sizes["region"], row_height=1.4, sharex=True)
    hours = np.arange(24 * bounds.sizes["day"])
    for axes, region in zip(grid[:, 0], bounds["region"].values, strict=True):
        for method, (label, colour) in _METHODS.items():
            own = bounds.sel({"region": region, "method": method})
            band = own["lower_mw"].values.ravel(), own["upper_mw"].values.ravel()
            axes.fill_between(hours, *band, color=colour, linewidth=0, label=label)
        actual = errors.sel(region=region).transpose("day", "hour").values.ravel()
        axes.plot(hours, actual, style.BLACK, linewidth=0.9, label="actual error")
        axes.set(title=region, ylabel="Net-load error (MW)", xticks=range(0, len(hours) + 1, 12))
    grid[-1, 0].set_xlabel(
        f"Hours of test days, from {np.datetime_as_string(bounds['day'].values[0], 'D')}"
    )
    figure.align_ylabels()
    return style.add_legend(figure)
