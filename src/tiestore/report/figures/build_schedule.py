"""What stands in each year of a horizon, and what is left of it."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tiestore.report import style
from tiestore.report.sources import Sources
from tiestore.results.answer import load_answer
from tiestore.results.staging import Vintage


def draw(sources: Sources) -> Figure:
    staging = sources.get("summary", lambda files: load_answer(files[0])).staging
    if not staging.vintages:
        return style.notice("Nothing is built.")
    firsts = [each.year for each in staging.stages]
    years = np.arange(firsts[0], staging.stages[-1].last_year + 1)
    colours = dict(
        zip(firsts, colormaps["viridis"](np.linspace(0.1, 0.9, len(firsts))), strict=True)
    )
    groups: dict[str, list[Vintage]] = {}
    for each in sorted(staging.vintages, key=lambda each: not each.energy_mwh):
        label = f"{each.key.label}\n({'MWh' if each.energy_mwh else 'MW'})"
        groups.setdefault(label, []).append(each)
    height = 2.0 if len(groups) == 1 else 1.25
    figure, grid = style.panels(len(groups), width=style.PAGE_IN, row_height=height, sharex=True)
    for axes, (label, vintages) in zip(grid[:, 0], groups.items(), strict=True):
        left, standing = np.zeros((2, len(years)))
        for each in vintages:
            stands = (years >= each.year) & (years <= each.last_year)
            own = np.array(each.left_mwh or each.power_mw)
            style_keys = {"color": colours[each.year], "label": f"bought in {each.year}"}
            axes.bar(years[stands], own, 0.85, left[stands], **style_keys)
            left[stands] += own
            standing[stands] += each.energy_mwh or each.power_mw
        edges = np.r_[years, years[-1] + 1] - 0.5
        axes.stairs(standing, edges, baseline=None, color=style.BLACK, label="as bought")
        axes.set(ylabel=label, ylim=(0, 1.08 * standing.max()))
        axes.yaxis.set_major_formatter("{x:,.10g}")
    axes.set(xlabel="Year", xlim=(edges[0], edges[-1]))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return style.add_legend(figure, 6)
