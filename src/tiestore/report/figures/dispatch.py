"""Dispatch and stored energy on each typical day."""

import numpy as np
from matplotlib.figure import Figure

from tiestore.formats.case import Case
from tiestore.formats.plan import Plan
from tiestore.report import style
from tiestore.report.style import Sources


def draw(sources: Sources) -> Figure:
    case, plan = Case.load(sources["case"]), Plan.load(sources["plan"].parent)
    if not plan.solved:
        return style.notice(f"There is no dispatch: the plan's status is {plan.status}.")
    regions, days = list(case.system.regions), style.shown_days(case.days["weight"])
    figure, axes = style.day_panels(len(regions) + 1, days)
    for column, day in enumerate(days):
        for row, region in enumerate(regions):
            given = case.days.sel(day=day, region=region)
            own = plan.regions[(plan.regions["day"] == day) & (plan.regions["region"] == region)]
            units = plan.units[(plan.units["day"] == day) & (plan.units["region"] == region)]
            imported = np.zeros(24)
            for link in case.system.links:
                flow = plan.links[(plan.links["day"] == day) & (plan.links["link"] == link.name)]
                imported += flow["flow_mw"].to_numpy() * (
                    (link.target == region) - (link.source == region)
                )
            thermal = np.bincount(units["hour"].astype(int), units["output_mw"].astype(float), 24)
            layers = {
                "thermal": (thermal, style.GREY),
                "wind and PV used": (
                    given["renewable_mw"].values - own["curtailed_mw"].values,
                    style.GREEN,
                ),
                "link (in +, out −)": (imported, style.SKY),
                "storage (out +, in −)": (
                    (own["discharge_mw"] - own["charge_mw"]).to_numpy(),
                    style.RED,
                ),
            }
            style.stack_bars(axes[row, column], layers)
            axes[row, column].step(
                range(24), given["load_mw"], style.BLACK, where="mid", label="load"
            )
            axes[row, 0].set_ylabel(f"{region}\nPower (MW)")
            line = {
                "color": style.COLOURS[row % len(style.COLOURS)],
                "linestyle": ["-", "--", ":"][row % 3],
            }
            axes[-1, column].plot(range(24), own["energy_mwh"], label=f"stored, {region}", **line)
    axes[-1, 0].set(ylabel="Stored energy\n(MWh)", ylim=(0, None))
    figure.align_ylabels()
    return style.add_legend(figure, 4 if len(days) > 1 else 2)
