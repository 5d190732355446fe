"""Net load on the typical days: forecast, interval and actual."""

from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sources import Sources


def draw(sources: Sources) -> Figure:
    typical = sources.dataset("typical")
    regions, days = typical["region"].values, style.shown_days(typical["weight"])
    figure, grid = style.day_panels(len(regions), days)
    label = f"{100 * typical.attrs['level']:g}% interval"
    for row, region in zip(grid, regions, strict=True):
        for axes, day in zip(row, days, strict=True):
            own = typical.sel(region=region, day=day)
            forecast = own["load_mw"] - own["renewable_mw"]
            band = forecast + own["lower_mw"], forecast + own["upper_mw"]
            axes.fill_between(
                range(24), *band, color=style.SKY, alpha=0.6, linewidth=0, label=label
            )
            axes.plot(range(24), forecast, style.BLUE, linestyle="--", label="day-ahead forecast")
            axes.plot(
                range(24), forecast + own["error_mw"], style.BLACK, linewidth=0.9, label="actual"
            )
        row[0].set_ylabel(f"{region}\nNet load (MW)")
    figure.align_ylabels()
    return style.add_legend(figure)
