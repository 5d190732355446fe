"""One look for every figure: journal column widths, and colours safe for colour-blind readers."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib.figure import Figure

from tiestore.formats.files import atomic_path
from tiestore.report.catalogue import CSS_PIXELS_PER_INCH
from tiestore.report.sources import Sources

COLUMN_IN, PAGE_IN = 3.5, 7.2
# Okabe and Ito's palette.
BLUE, ORANGE, GREEN, RED, SKY, PURPLE, YELLOW = COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#56B4E9",
    "#CC79A7",
    "#F0E442",
)
BLACK, GREY = "#000000", "#999999"
STORAGE, LOST_LOAD = BLUE, RED
"""On every figure, and in `pages/templates/year_chart.js`."""
MARKERS = "os^Dv"
_MOST_DAYS = 6
_SETTINGS: Any = {
    "font.size": 8,
    # Later families supply the letters that the first lacks, where they are installed.
    "font.family": ["DejaVu Sans", "Noto Sans CJK SC", "Microsoft YaHei", "PingFang SC"],
    "axes.titlesize": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#E5E5E5",
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.fontsize": 7,
    "legend.columnspacing": 1.2,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "figure.labelsize": 8,
    "savefig.dpi": 250,
    "pdf.fonttype": 42,
    # A dollar sign in a user's name is not mathematics.
    "text.parse_math": False,
}


class ReportFigure(Figure):
    """It keeps the house style whenever it is saved, and shows in a notebook without pyplot."""

    def savefig(self, *arguments: Any, **keys: Any) -> None:
        with house_style():
            super().savefig(*arguments, **keys)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        self.savefig(image := BytesIO(), format="png")
        return image.getvalue(), {"width": round(self.get_figwidth() * CSS_PIXELS_PER_INCH)}


def draw_figure(name: str, sources: Sources) -> Figure:
    with house_style():
        return import_module(f"tiestore.report.figures.{name}").draw(sources)


@contextmanager
def house_style() -> Iterator[None]:
    from matplotlib.font_manager import get_font_names

    installed = [name for name in _SETTINGS["font.family"] if name in get_font_names()]
    with mpl.rc_context(_SETTINGS | {"font.family": installed}):
        yield


def panels(
    rows: int = 1,
    columns: int = 1,
    width: float = COLUMN_IN,
    row_height: float = 1.8,
    **shared: Any,
) -> tuple[Figure, np.ndarray]:
    figure = ReportFigure(figsize=(width, rows * row_height + 0.55), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **shared)


def day_panels(rows: int, days: list[str]) -> tuple[Figure, np.ndarray]:
    """A column of panels for each day, over its 24 hours."""
    width = PAGE_IN if len(days) > 1 else COLUMN_IN
    figure, axes = panels(rows, len(days), width, 1.35, sharex=True, sharey="row")
    for day, top, bottom in zip(days, axes[0], axes[-1], strict=True):
        top.set_title(day)
        bottom.set(xlabel="Hour", xticks=range(0, 24, 6), xlim=(-0.6, 23.6))
    return figure, axes


def shown_days(weight: Any) -> list[str]:
    """The days with the most weight, in the order of the year where they are named for seasons."""
    seasons = ["spring", "summer", "autumn", "winter"]
    heaviest = weight.to_series().nlargest(_MOST_DAYS).index.astype(str)
    place = {
        day: next((n for n, name in enumerate(seasons) if day.startswith(name)), 0)
        for day in heaviest
    }
    return sorted(heaviest, key=lambda day: (place[day], day))


def add_legend(figure: Figure, columns: int = 3) -> Figure:
    """One legend above the panels, with each label once."""
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        figure.legend(entries.values(), entries.keys(), loc="outside upper center", ncols=columns)
    return figure


def stack_bars(axes: Any, layers: dict[str, tuple[np.ndarray, str]], width: float = 1.0) -> None:
    """Bars at 0, 1, 2 and so on; positive values pile up from zero and negative ones down."""
    above = below = np.zeros(1)
    for label, (values, colour) in layers.items():
        base = np.where(values >= 0, above, below)
        bars = axes.bar(
            range(len(values)), values, width, base, color=colour, label=label, linewidth=0
        )
        for bar in bars:
            bar.sticky_edges.y.clear()
        above, below = above + values.clip(min=0), below + values.clip(max=0)


def notice(text: str) -> Figure:
    """Stands in for a figure that has nothing to show."""
    figure = ReportFigure(figsize=(COLUMN_IN, 0.8))
    figure.text(0.5, 0.5, text, ha="center", va="center", wrap=True)
    return figure


def save(figure: Figure, path: Path) -> None:
    undated = {"CreationDate": None} if path.suffix == ".pdf" else {}
    with atomic_path(path) as partial:
        figure.savefig(partial, metadata=undated)
