"""Each power series as daily means and ranges, with dropped days and test days."""

import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sources import Sources


def draw(sources: Sources) -> Figure:
    history = sources.dataset("history")
    calendar = pd.date_range(*history["day"].values[[0, -1]])
    power = history["power_mw"].reindex(day=calendar)
    present = [
        (region, series)
        for region in power["region"].values
        for series in power["series"].values
        if abs(power.sel(region=region, series=series)).max() > 0
    ]
    if not present:
        return style.notice("Every series is zero.")
    is_test = calendar.isin(history["day"].values[history["is_test"].values])
    dropped = calendar[~calendar.isin(history["day"].values)]
    figure, grid = style.panels(len(present), 1, style.PAGE_IN, 1.0, sharex=True)
    for axes, (region, series) in zip(grid[:, 0], present, strict=True):
        values, whole_height = power.sel(region=region, series=series), axes.get_xaxis_transform()
        shade = {"color": style.YELLOW, "alpha": 0.35, "linewidth": 0, "transform": whole_height}
        axes.fill_between(calendar, 0, 1, is_test, label="test days", **shade)
        low, high = values.min("hour"), values.max("hour")
        axes.fill_between(calendar, low, high, color=style.SKY, linewidth=0, label="daily range")
        axes.plot(calendar, values.mean("hour"), style.BLUE, linewidth=0.7, label="daily mean")
        if len(dropped):
            at_foot = [0.04] * len(dropped)
            axes.plot(
                dropped,
                at_foot,
                "|",
                color=style.RED,
                transform=whole_height,
                label="days not used",
            )
        axes.set_ylabel(f"{region}\n{series.replace('pv', 'PV')} (MW)")
        axes.margins(x=0.01)
    locator = AutoDateLocator()
    grid[-1, 0].xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    figure.align_ylabels()
    return style.add_legend(figure, 4)
