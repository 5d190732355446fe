"""How long errors keep their sign, sampled against real."""

import numpy as np
from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sources import Sources
from tiestore.studies.reserve_duration import LONGEST_H, SHARE_COLUMNS


def draw(sources: Sources) -> Figure:
    regions = sources.table().groupby("region", sort=False)
    figure, grid = style.panels(len(regions), row_height=1.4, sharex=True, sharey=True)
    hours = np.arange(1, LONGEST_H + 1)
    for axes, (region, rows) in zip(grid[:, 0], regions, strict=True):
        for shift, errors in ((-0.2, "sampled"), (0.2, "real")):
            own = rows[rows["errors"] == errors]
            shares = own["runs"] @ own[SHARE_COLUMNS] / max(own["runs"].sum(), 1)
            axes.bar(hours + shift, 100 * shares, 0.38, label=f"{errors} errors")
        axes.set(title=region, ylabel="Share of runs (%)")
    grid[-1, 0].set_xticks(hours, [*map(str, hours[:-1]), f"≥{LONGEST_H}"])
    grid[-1, 0].set_xlabel("Hours with one sign")
    return style.add_legend(figure)
