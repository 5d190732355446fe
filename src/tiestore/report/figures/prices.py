"""Each region's marginal price on the typical days."""

from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sources import Sources


def draw(sources: Sources) -> Figure:
    prices = sources.plan().prices
    if prices.empty:
        return style.notice("This plan has no prices.")
    days = style.shown_days(sources.case().days["weight"])
    figure, axes = style.day_panels(1, days)
    for panel, day in zip(axes[0], days, strict=True):
        for index, (region, own) in enumerate(prices[prices["day"] == day].groupby("region")):
            hours, dashes = own["hour"].astype(int), ["-", "--", ":"][index % 3]
            panel.step(hours, own["price_per_mwh"], where="mid", linestyle=dashes, label=region)
    axes[0, 0].set_ylabel(f"Marginal price\n({sources.currency}/MWh)")
    axes[0, 0].update_datalim([(0, 0)])
    return style.add_legend(figure, 4)
