"""Sizes, cost and cost per confidence by confidence level."""

from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sources import Sources
from tiestore.report.sweep_plot import plot_with_status, sweep_panels


def draw(sources: Sources) -> Figure:
    table = sources.table()
    labels = [f"{100 * level:g}" for level in table["confidence"]]
    figure, axes = sweep_panels(table, labels, "Confidence level (%)", sources, extra_rows=1)
    ratio = table["cost_per_confidence"] / 1e6
    plot_with_status(axes[2], table, ratio)
    lowest = table.index[table["is_minimum"]]
    axes[2].plot(lowest, ratio[lowest], "*", color=style.RED, markersize=10, label="minimum")
    axes[2].set_ylabel(f"Cost / confidence\n(million {sources.currency}/yr)")
    return style.add_legend(figure)
