"""Stored energy and shortfalls in every hour of one year."""

import matplotlib.dates as dates
import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sizing_plots import NO_SIZES, hourly_totals
from tiestore.report.sources import Sources

_DAYS = 366


def draw(sources: Sources) -> Figure:
    totals = hourly_totals(sources)
    if totals is None:
        return style.notice(NO_SIZES)
    short_mwh = totals["short_mw"].resample("D").sum()
    starts = range(0, max(len(short_mwh) - _DAYS // 2, 1), _DAYS - 1)
    first = max(starts, key=lambda start: short_mwh.iloc[start : start + _DAYS].sum())
    year = totals.iloc[24 * first : 24 * (first + _DAYS)]
    left = dates.date2num(year.index[0])
    shown = [("energy_mwh", "Stored (MWh)", "Blues")]
    if year["sold_mw"].max() > 0:
        shown.append(("sold_mw", "Sold (MW)", "Greens"))
    if year["load_mw"].max() > 0:
        shown.append(("lost_mw", "Lost load (MW)", "Reds"))
    if year["unsent_mw"].max() > 0:
        shown.append(("unsent_mw", "Not sent (MW)", "Oranges"))
    figure, grid = style.panels(len(shown), width=style.PAGE_IN, row_height=1.45, sharex=True)
    for axes, (column, label, colours) in zip(grid[:, 0], shown, strict=True):
        values = year[column].to_numpy().reshape(-1, 24).T
        image = axes.imshow(
            values,
            colormaps[colours].with_extremes(bad="#DDDDDD", under="white"),
            aspect="auto",
            origin="lower",
            interpolation="nearest",
            extent=(left, left + values.shape[1], 0, 24),
            vmin=1e-4 * (top := np.nanmax(values) or 1.0),
            vmax=top,
        )
        if not np.nanmax(values):
            axes.text(0.5, 0.5, "none", ha="center", va="center", transform=axes.transAxes)
        figure.colorbar(image, ax=axes, label=label, pad=0.01, aspect=10)
        axes.set(ylabel="Hour", yticks=range(0, 25, 6))
        axes.grid(False)
    locator = dates.AutoDateLocator()
    axes.xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator))
    return figure
