"""Sizes and cost in the three sharing modes."""

from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sources import Sources
from tiestore.report.sweep_plot import sweep_panels


def draw(sources: Sources) -> Figure:
    table = sources.table()
    figure, _ = sweep_panels(table, list(table["sharing"]), "Reserve sharing", sources)
    return style.add_legend(figure)
