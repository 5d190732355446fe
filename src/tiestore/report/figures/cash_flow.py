"""Each year's cash against the baseline's, and its discounted sum."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tiestore.finance.business_case import cash_flow_table
from tiestore.finance.discounting import discounted
from tiestore.report import style
from tiestore.report.sources import Sources
from tiestore.report.worth_plots import NO_STORAGE, built_worth, money_unit


def draw(sources: Sources) -> Figure:
    if not (worth := built_worth(sources)):
        return style.notice(NO_STORAGE)
    table = cash_flow_table(worth).set_index("year")
    size, unit = money_unit(table.abs().max().max(), sources.currency)
    table = table / size
    layers = {
        "storage bought": (table["purchases"], style.STORAGE),
        "other plant": (table["other_purchases"], style.ORANGE),
        "cash saved": (table["saving"] - table["avoided_lost_load"], style.GREEN),
        "lost load avoided": (table["avoided_lost_load"], style.LOST_LOAD),
        "value at the end": (table["salvage"] + table["residual_value"], style.GREY),
    }
    figure, grid = style.panels(row_height=2.4)
    axes, shown = grid[0, 0], {name: each for name, each in layers.items() if each[0].any()}
    style.stack_bars(
        axes, {name: (each.to_numpy(), hue) for name, (each, hue) in shown.items()}, 0.8
    )
    axes.plot(table["present_value"].cumsum(), color=style.BLACK, label="discounted sum")
    if worth.avoided_lost_load:
        cash = (table["net"] - table["avoided_lost_load"]).to_numpy()
        in_cash = np.cumsum(discounted(cash, worth.discount_rate))
        axes.plot(in_cash, "--", color=style.BLACK, label="without lost load")
    axes.axhline(0, color=style.BLACK, linewidth=0.6)
    axes.set(xlabel="Year", ylabel=f"Cash ({unit})")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter("{x:,.10g}")
    return style.add_legend(figure, 2)
