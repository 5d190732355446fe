"""Point-based against interval-based plans."""

from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sources import Sources
from tiestore.report.sweep_plot import plot_failures, sweep_panels


def draw(sources: Sources) -> Figure:
    table = sources.table()
    figure, axes = sweep_panels(table, list(table["method"]), "Plan", sources, extra_rows=1)
    plot_failures(axes[2], table)
    return style.add_legend(figure, 2)
