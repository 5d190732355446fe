"""Sizes and cost along a sweep, with plans that are unproven or have no solution marked."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tiestore.report.style import BLACK, COLOURS, GREEN, RED, Sources, panels

_MOST_TICKS = 8


def sweep_panels(
    table: pd.DataFrame, labels: list[str], axis_label: str, sources: Sources, extra_rows: int = 0
) -> tuple[Figure, np.ndarray]:
    """Storage and cost for each row, and further panels for the caller to fill."""
    figure, grid = panels(2 + extra_rows, row_height=1.3, sharex=True)
    axes, places = grid[:, 0], np.arange(len(table))
    bottom = np.zeros(len(table))
    for index, column in enumerate(table.filter(like="storage_mwh[")):
        sizes = table[column].fillna(0).to_numpy(float)
        region = str(column).removeprefix("storage_mwh[").removesuffix("]")
        axes[0].bar(places, sizes, 0.7, bottom, color=COLOURS[index % len(COLOURS)], label=region)
        bottom += sizes
    axes[0].set(ylabel="Storage (MWh)", ylim=(0, 1.05 * max(bottom.max(), 1)))
    plot_with_status(axes[1], table, table["cost"] / 1e6)
    axes[1].set_ylabel(sources.cost_label.replace(" (", "\n("))
    step = -(-len(table) // _MOST_TICKS)
    axes[-1].set_xticks(places[::step], labels[::step])
    axes[-1].set_xlabel(axis_label)
    figure.align_ylabels()
    return figure, axes


def plot_with_status(axes: Any, table: pd.DataFrame, values: pd.Series) -> None:
    places, status = np.arange(len(table)), table["status"].to_numpy()
    # A line suggests values in between, which named alternatives do not have.
    is_scale = table.iloc[:, 0].dtype.kind in "if"
    axes.plot(places, values, "o-" if is_scale else "o", color=BLACK)
    if (unproven := status == "feasible").any():
        axes.plot(places[unproven], values[unproven], "o", mfc="white", mec=RED, label="not proven")
    for failure, marker in (("infeasible", "x"), ("no_solution", "+")):
        if (failed := status == failure).any():
            on_axis = {"transform": axes.get_xaxis_transform(), "label": failure.replace("_", " ")}
            axes.plot(places[failed], np.full(failed.sum(), 0.08), marker, color=RED, **on_axis)
    axes.margins(y=0.15)


def plot_failures(axes: Any, table: pd.DataFrame) -> None:
    places = np.arange(len(table))
    for shift, column, label, colour in (
        (-0.19, "lost_load_failures", "lost load", RED),
        (0.19, "curtailment_failures", "extra curtailment", GREEN),
    ):
        bars = axes.bar(
            places + shift, table[column].astype(float), 0.36, color=colour, label=label
        )
        axes.bar_label(bars, fontsize=6, padding=1)
    most = table["scenarios"].fillna(1).max()
    axes.set(ylabel=f"Failed scenarios\n(of {most:.0f})", ylim=(0, 1.15 * most))
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
