"""Sizes, cost, the objective's error and time by number of segments."""

from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sources import Sources
from tiestore.report.sweep_plot import plot_with_status, sweep_panels


def draw(sources: Sources) -> Figure:
    table = sources.table()
    labels = list(table["segments"].astype(str))
    figure, axes = sweep_panels(table, labels, "Segments", sources, extra_rows=2)
    # At least the gap is in view, so that differences within it look as small as they are.
    middle, half = table["cost"].mean() / 1e6, (table["cost"].abs() * table["gap"]).max() / 1e6
    if half > (table["cost"].max() - table["cost"].min()) / 1e6:
        axes[1].set_ylim(middle - half, middle + half)
    plot_with_status(axes[2], table, 100 * table["objective_error"])
    axes[2].set(ylabel="Objective's\nerror (%)", ylim=(0, None))
    plot_with_status(axes[3], table, table["cpu_seconds"])
    axes[3].set(ylabel="CPU time (s)", ylim=(0, 1.2 * table["cpu_seconds"].max()))
    return style.add_legend(figure)
