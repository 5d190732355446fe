"""The test days on which the base plan fares worst, summed over the regions."""

import numpy as np
from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sources import Sources
from tiestore.studies.replay import join_batches

_DAYS = 4


def draw(sources: Sources) -> Figure:
    record = sources.get("records", join_batches)
    if record is None:
        return style.notice("The base plan has no solution to replay.")
    total = record.sum("region")
    forecast, actual = (
        total[f"{kind}_load_mw"] - total[f"{kind}_renewable_mw"] for kind in ("forecast", "actual")
    )
    # Where no load is lost, the days that were under-forecast most come next.
    order = np.lexsort(((actual - forecast).sum("hour"), total["lost_mw"].sum("hour").round(2)))
    worst = order[::-1][:_DAYS]
    figure, grid = style.day_panels(3, list(np.datetime_as_string(total["day"].values[worst], "D")))
    for (net, lost, stored), day in zip(grid.T, worst, strict=True):
        own = total.isel(day=day)
        net.plot(actual.isel(day=day), color=style.BLACK, label="actual")
        net.plot(forecast.isel(day=day), "--", color=style.BLUE, label="expected the day before")
        net.plot(own["thermal_mw"], ":", color=style.GREY, label="thermal output")
        lost.bar(range(24), own["lost_mw"], 1.0, color=style.LOST_LOAD)
        stored.plot(own["energy_mwh"], color=style.BLACK)
        stored.plot(own["scheduled_energy_mwh"], "--", color=style.BLUE)
    for axes, label in zip(
        grid[:, 0], ("Net load (MW)", "Lost load (MW)", "Stored (MWh)"), strict=True
    ):
        axes.set_ylabel(label)
    grid[1, 0].set_ylim(0, 1.1 * max(1.0, float(total["lost_mw"].isel(day=worst).max())))
    grid[2, 0].set_ylim(bottom=0)
    figure.align_ylabels()
    return style.add_legend(figure)
