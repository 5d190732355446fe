"""Shared reserve against the link's room, with and without that room as a constraint."""

from itertools import product

from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sources import Sources
from tiestore.studies.sharing import link_room


def draw(sources: Sources) -> Figure:
    case = sources.case()
    plans = {mode: sources.plan(mode) for mode in ("deliverable", "unlimited")}
    rows = list(product(case.system.links, (mode for mode in plans if plans[mode].solved)))
    if not rows:
        return style.notice("There is no link, or no plan that shares reserve over one.")
    days = style.shown_days(case.days["weight"])
    figure, grid = style.day_panels(len(rows), days)
    for row, (link, mode) in zip(grid, rows, strict=True):
        room = link_room(plans[mode], link)
        for axes, day in zip(row, days, strict=True):
            own = room.loc[day]
            below, above = own["room_below_mw"], own["room_above_mw"]
            look = {"color": "#DDDDDD", "linewidth": 0, "label": "room on the link"}
            axes.bar(range(24), below + above, 1.0, -below, **look)
            axes.use_sticky_edges = False
            for sign, shared, space in (
                (1, "raise_mw", "room_above_mw"),
                (-1, "lower_mw", "room_below_mw"),
            ):
                beyond = (own[shared] - own[space]).clip(lower=0).to_numpy()
                layers = {
                    "shared reserve": (sign * (own[shared].to_numpy() - beyond), style.BLUE),
                    "cannot be delivered": (sign * beyond, style.ORANGE),
                }
                style.stack_bars(axes, layers)
        row[0].set_ylabel(f"{link.name}, {mode}\nFlow change (MW)")
    figure.align_ylabels()
    return style.add_legend(figure)
