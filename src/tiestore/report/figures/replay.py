"""Each plan on real days, beside its sampled scenarios and perfect foresight."""

from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sources import Sources


def draw(sources: Sources) -> Figure:
    table = sources.table()
    if table["days"].isna().all():
        return style.notice("No plan has a solution to replay.")
    figure, grid = style.panels(2, row_height=1.5, sharex=True)
    share, lost = grid[:, 0]
    served = 100 * table["days_served"]
    spread = [served - 100 * table["days_served_low"], 100 * table["days_served_high"] - served]
    share.errorbar(
        table.index,
        served,
        [each.clip(lower=0) for each in spread],
        fmt="o",
        capsize=3,
        color=style.BLUE,
        label="real days",
    )
    bound = {"color": style.BLACK, "markersize": 14, "label": "perfect foresight"}
    share.plot(table.index, 100 * table["foresight_days_served"], "_", **bound)
    sampled = 100 * (1 - table["lost_load_failures"] / table["scenarios"])
    share.plot(table.index + 0.22, sampled, "D", color=style.ORANGE, label="sampled scenarios")
    share.set_ylabel("No lost load (%)")
    lost.bar(table.index, table["lost_mwh_per_year"] / 1e3, 0.6, color=style.BLUE)
    lost.plot(table.index, table["foresight_lost_mwh_per_year"] / 1e3, "_", **bound)
    lost.set(ylabel="Lost load (GWh/yr)", ylim=(0, None))
    labels = table["label"].where(
        table["status"] == "optimal", table["label"] + "\n(" + table["status"] + ")"
    )
    lost.set_xticks(table.index, labels)
    figure.align_ylabels()
    return style.add_legend(figure)
