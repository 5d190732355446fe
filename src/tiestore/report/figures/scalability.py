"""The large case with and without line limits."""

from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sources import Sources
from tiestore.report.sweep_plot import sweep_panels
from tiestore.studies.sweeps import storage_caveat


def draw(sources: Sources) -> Figure:
    table = sources.table()
    if table.empty:
        return style.notice("This study needs a link with thermal units at one of its ends.")
    labels = ["with" if limits else "without" for limits in table["line_limits"]]
    figure, axes = sweep_panels(table, labels, "Line limits", sources, extra_rows=2)
    if caveat := storage_caveat(table):
        axes[0].set_title(f"I{caveat[1:]}".replace(" (", "\n("))
    to_bound = (table["objective"] - table["bound"]).fillna(0) / 1e6
    error_bars = {"fmt": "none", "ecolor": style.GREY, "capsize": 3, "label": "down to the bound"}
    axes[1].errorbar(table.index, table["cost"] / 1e6, [to_bound, 0 * to_bound], **error_bars)
    for panel, column, label in (
        (axes[2], "cpu_seconds", "CPU time (s)"),
        (axes[3], "peak_memory_mb", "Peak memory\n(MB)"),
    ):
        panel.bar(table.index, table[column], 0.7, color=style.GREY)
        panel.set_ylabel(label)
    return style.add_legend(figure)
