"""The week in which the recommended sizes fare worst, summed over the regions."""

import matplotlib.dates as dates
import numpy as np
from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sizing_plots import NO_SIZES, hourly_totals
from tiestore.report.sources import Sources

_DAYS = 7


def draw(sources: Sources) -> Figure:
    totals = hourly_totals(sources)
    if totals is None:
        return style.notice(NO_SIZES)
    totals["net_mw"] = totals["load_mw"] - totals["renewable_mw"]
    weekly = totals[["net_mw", "short_mw"]].resample("D").sum().rolling(_DAYS, min_periods=1).sum()
    last = max(int(np.lexsort(weekly.round(3).to_numpy().T)[-1]) + 1, _DAYS)
    week = totals.iloc[24 * (last - _DAYS) : 24 * last]

    figure, grid = style.panels(
        2, width=style.PAGE_IN, row_height=1.6, sharex=True, height_ratios=[2, 1]
    )
    power, stored = grid[:, 0]
    layers = {
        "thermal": (week["thermal_mw"], style.GREY),
        "other supply": (week["supplied_mw"], style.PURPLE),
        "wind and PV": (week["renewable_mw"] - week["curtailed_mw"], style.GREEN),
        "discharge": (week["discharge_mw"], style.STORAGE),
        "lost load": (week["lost_mw"], style.LOST_LOAD),
        "not sent": (week["unsent_mw"], style.ORANGE),
        "curtailed": (week["curtailed_mw"], style.YELLOW),
    }
    base, steps = 0 * week["load_mw"], {"step": "post", "linewidth": 0}
    for label, (values, colour) in layers.items():
        if values.max() > 0:
            power.fill_between(week.index, base, base + values, color=colour, label=label, **steps)
            base = base + values
    if week["charge_mw"].max() > 0:
        power.fill_between(week.index, -week["charge_mw"], color=style.SKY, label="charge", **steps)
    is_sold = totals["sold_mw"].max() > 0
    label = "load" if not is_sold else "load and sales" if totals["load_mw"].max() else "sales"
    taken_mw = week["load_mw"] + week["sold_mw"]
    power.step(week.index, taken_mw, where="post", color=style.BLACK, linewidth=0.9, label=label)
    power.set_ylabel("Power (MW)")
    stored.plot(week.index + np.timedelta64(1, "h"), week["energy_mwh"], color=style.STORAGE)
    stored.set(ylabel="Stored (MWh)", ylim=(0, None), xlim=(week.index[0], week.index[-1]))
    stored.xaxis.set(
        major_locator=dates.DayLocator(), major_formatter=dates.DateFormatter("%Y-%m-%d")
    )
    figure.align_ylabels()
    return style.add_legend(figure, 8)
