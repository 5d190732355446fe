"""Unserved energy by month and hour."""

from calendar import month_abbr

from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sources import Sources
from tiestore.studies.adequacy import stacked


def draw(sources: Sources) -> Figure:
    table = stacked(sources.assessments(), "months_by_hour")
    if not table["eue_mwh"].any():
        return style.notice("No plan has sizes." if table.empty else "No sample lost any load.")
    plans = table.groupby("plan", sort=False)
    figure, grid = style.panels(1, len(plans), style.COLUMN_IN * len(plans), 1.9, sharey=True)
    for axes, (plan, own) in zip(grid[0], plans, strict=True):
        cells = own.pivot(index="month", columns="hour", values="eue_mwh")
        image = axes.imshow(cells, "YlOrRd", aspect="auto", vmin=0, vmax=table["eue_mwh"].max())
        axes.set(title=plan, xlabel="Hour", xticks=range(0, 24, 3))
        axes.set_yticks(range(12), month_abbr[1:])
        axes.grid(False)
        axes.set_facecolor("lightgrey")
    figure.colorbar(image, ax=grid[0], label="Unserved energy (MWh/yr)")
    return figure
