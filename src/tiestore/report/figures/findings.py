"""Which of the paper's claims hold on this data."""

from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sources import Sources

_VERDICTS = {"yes": ("o", style.BLUE), "undecided": ("s", style.GREY), "no": ("X", style.RED)}


def draw(sources: Sources) -> Figure:
    table = sources.table()
    figure, grid = style.panels(width=style.PAGE_IN, row_height=0.18 * len(table))
    axes = grid[0, 0]
    for place, (verdict, (marker, colour)) in enumerate(_VERDICTS.items()):
        rows = table.index[table["holds"] == verdict]
        axes.plot([place] * len(rows), rows, marker, color=colour, markersize=6)
    axes.set_yticks(table.index, table["claim"])
    axes.set_xticks(range(len(_VERDICTS)), list(_VERDICTS))
    axes.set(xlim=(-0.5, 2.5), ylim=(len(table) - 0.5, -0.5), xlabel="Holds on this data")
    return figure
