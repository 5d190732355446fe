"""Cost, storage and lost load along each range of the scenarios."""

from textwrap import fill

import pandas as pd
from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.scenario_plot import measures, read_scenarios
from tiestore.report.sources import Sources

_MOST_RANGES = 12


def draw(sources: Sources) -> Figure:
    study, others = read_scenarios(sources)
    ranges = list(others[others["point"] != ""].groupby("group", sort=False))[:_MOST_RANGES]
    shown = measures(study, sources.currency)
    figure, grid = style.panels(len(ranges), len(shown), style.PAGE_IN, 1.45)
    for row, (group, own) in zip(grid, ranges, strict=True):
        own_point = own["study_point"].iloc[0]
        if own_point and own_point not in set(own["point"]):
            own = pd.concat([own, pd.DataFrame([dict(study) | {"point": own_point}])])
        is_factor = own["point"].str.match(r"x-?\d").all()
        at = pd.to_numeric(own["point"].str[int(is_factor) :], errors="coerce")
        is_scale = at.notna().all()
        own = own.assign(at=at).sort_values("at") if is_scale else own.assign(at=own["point"])
        line = "o-" if is_scale else "o"
        for axes, (column, (label, unit)) in zip(row, shown.items(), strict=True):
            axes.plot(own["at"], own[column] / unit, line, color=style.BLUE, label="recommendation")
            if column == "cost":
                bound = own["bound"] / unit
                axes.plot(own["at"], bound, ".:" if is_scale else ".", c=style.GREY, label="bound")
            if f"{column}_se" in own:
                errors = 2 * own[f"{column}_se"] / unit
                axes.errorbar(own["at"], own[column] / unit, errors, fmt="none", color=style.BLUE)
            if len(itself := own[own["point"] == own_point]):
                values = itself["at"], itself[column] / unit
                axes.plot(*values, "D", color=style.BLACK, label="the study")
            if len(failed := own[own["cost"].isna()]):
                on_axis = {"transform": axes.get_xaxis_transform(), "label": "no answer"}
                axes.plot(failed["at"], [0.08] * len(failed), "x", color=style.RED, **on_axis)
            axes.set(ylabel=label, xlabel=fill(str(group) + " (times)" * bool(is_factor), 26))
            axes.margins(0.1)
    return style.add_legend(figure, 4)
