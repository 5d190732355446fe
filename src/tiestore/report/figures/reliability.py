"""Cost against reliability on the test days: sizes for targets and the paper's, run alike."""

from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sources import Sources


def draw(sources: Sources) -> Figure:
    sized, plans = sources.table(), sources.table("plans").dropna(subset="days")
    target = 100 * sized.loc[sized["is_main_target"], "target"].iloc[0]
    figure, grid = style.panels(row_height=2.6)
    # A target out of reach sits at the largest size allowed, which would dwarf the rest.
    if len(unreached := sized.loc[~sized["reached_in_training"], "target"]):
        text = ", ".join(f"{100 * each:g}%" for each in unreached) + ": out of reach"
        corner = {"transform": grid[0, 0].transAxes, "ha": "right", "color": style.BLUE}
        grid[0, 0].text(0.98, 0.03, text, fontsize=7, **corner)
    sized = sized[sized["reached_in_training"]]
    axes, served, cost = grid[0, 0], 100 * sized["days_served"], sized["realised_cost"] / 1e6
    spread = [served - 100 * sized["days_served_low"], 100 * sized["days_served_high"] - served]
    bars = {"fmt": "o-", "color": style.BLUE, "ecolor": style.SKY, "elinewidth": 0.8}
    axes.errorbar(
        cost, served, [each.clip(lower=0) for each in spread], label="sized to a target", **bars
    )
    for _, same in sized.groupby("storage_mwh"):
        names = (f"{100 * each:g}%" for each in same["target"])
        place = cost[same.index[0]], served[same.index[0]]
        axes.annotate(
            ", ".join(names),
            place,
            (4, -9),
            textcoords="offset points",
            fontsize=7,
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.5},
            color=style.BLUE,
        )
    for index, row in enumerate(plans.itertuples()):
        look = {"color": style.COLOURS[1 + index], "markersize": 5, "zorder": 3}
        label = row.label if row.status == "optimal" else f"{row.label} (not proven)"
        axes.plot(
            row.realised_cost / 1e6, 100 * row.days_served, "s^DvP"[index], label=label, **look
        )
    axes.axhline(
        target, color=style.BLACK, linestyle=":", linewidth=0.9, label=f"{target:g}% target"
    )
    axes.set(
        xlabel=f"Realised cost (million {sources.currency}/yr)",
        ylabel="Test days with no lost load (%)",
    )
    axes.margins(x=0.15)
    return style.add_legend(figure)
