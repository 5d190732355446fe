"""Sizes and cost in the three sharing modes."""

from matplotlib.figure import Figure

from tiestore.formats.files import read_csv
from tiestore.report import style
from tiestore.report.style import Sources
from tiestore.report.sweep_plot import sweep_panels


def draw(sources: Sources) -> Figure:
    table = read_csv(sources["table"])
    figure, _ = sweep_panels(table, list(table["sharing"]), "Reserve sharing", sources)
    return style.add_legend(figure)
