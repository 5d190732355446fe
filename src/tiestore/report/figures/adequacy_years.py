"""How much a bad year loses."""

import numpy as np
from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sources import Sources
from tiestore.studies.adequacy import stacked


def draw(sources: Sources) -> Figure:
    assessments = sources.assessments()
    table = stacked(assessments, "years")
    risks = {label: each.risk for label, each in assessments.items()}
    if not any(each.is_assessed for each in risks.values()):
        return style.notice("No plan has sizes.")
    if table.empty:
        return style.notice("No sample lost any load.")
    if all(each.samples in (None, 1) for each in risks.values()):
        return style.notice("Nothing fails, so every sample of a year is the same.")
    figure, grid = style.panels(row_height=2.0)
    axes = grid[0, 0]
    for (plan, risk), colour in zip(risks.items(), style.COLOURS, strict=False):
        if (own := table[table["plan"] == plan]).empty:
            continue
        lost, years = own["lost_mwh"].to_numpy(float), 100 * own["share_of_years"].to_numpy(float)
        margin, mean = 200 * own["share_of_years_se"].to_numpy(float), risk.eue_mwh.value or 0
        axes.plot(lost, years, color=colour, label=plan)
        axes.fill_between(lost, years - margin, years + margin, color=colour, alpha=0.2, lw=0)
        axes.plot(mean, np.interp(mean, lost, years), "o", color=colour)
    axes.axhline(5, color=style.GREY, linestyle="--", linewidth=0.8)
    axes.set(xlabel="Energy lost in a year (MWh)", ylabel="Years that lose more (%)", yscale="log")
    axes.set(xlim=(0, None), ylim=(100 * table["share_of_years"].min(), 130))
    axes.xaxis.set_major_formatter(lambda mwh, _: f"{mwh:,.10g}")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.locator_params("x", nbins=4)
    return style.add_legend(figure)
