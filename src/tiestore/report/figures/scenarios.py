"""A tornado chart: how far each scenario or range moves cost, storage and lost load."""

from textwrap import fill
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.scenario_plot import measures, read_scenarios
from tiestore.report.sources import Sources

_MOST_BARS = 30


def draw(sources: Sources) -> Figure:
    study, others = read_scenarios(sources)
    if pd.isna(study["cost"]):
        return style.notice("The study itself has no recommendation to compare with.")
    swing = others.groupby("group", sort=False)["cost"].agg(
        lambda costs: max(costs.max(), study["cost"]) - min(costs.min(), study["cost"])
    )
    groups = swing.fillna(-1).sort_values(ascending=False, kind="stable").index[:_MOST_BARS]
    shown = measures(study, sources.currency)
    height = 0.32 * len(groups) + 0.25
    figure, grid = style.panels(1, len(shown), style.PAGE_IN, height, sharey=True)
    for axes, (column, (label, unit)) in zip(grid[0], shown.items(), strict=True):
        for place, group in enumerate(groups):
            own = others[others["group"] == group]
            _bars(axes, place, own["point"], own[column] / unit, study[column] / unit)
        axes.axvline(study[column] / unit, color=style.BLACK, linewidth=0.8)
        axes.use_sticky_edges = False
        axes.margins(x=0.3)
        axes.locator_params(axis="x", nbins=3)
        axes.grid(False)
        axes.set(xlabel=label, ylim=(len(groups) - 0.5, -0.5))
    failed = others[others["cost"].isna()].groupby("group").size()
    labels = [
        fill(group, 24) + (f"\n({failed[group]} with no answer)" if group in failed else "")
        for group in groups
    ]
    grid[0, 0].set_yticks(range(len(groups)), labels)
    return figure


def _bars(axes: Any, place: int, points: pd.Series, values: pd.Series, middle: float) -> None:
    """To the lowest and the highest result, which need not be at the ends of the range."""
    for side, colour, beyond in (
        (-1, style.BLUE, values < middle),
        (1, style.ORANGE, values > middle),
    ):
        if beyond.any():
            end = (side * values[beyond]).idxmax()
            axes.barh(place, values[end] - middle, 0.6, middle, color=colour)
            axes.annotate(
                points[end],
                (values[end], place),
                (2 * side, 0),
                textcoords="offset points",
                ha="left" if side > 0 else "right",
                va="center",
                fontsize=6,
            )
