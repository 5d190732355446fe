"""Who provides each region's reserve."""

from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sources import Sources
from tiestore.studies.sharing import reserve_by_source

_LAYERS = {
    "thermal": ("thermal units", style.GREY),
    "storage": ("storage", style.STORAGE),
    "shared": ("received over the link", style.SKY),
}


def draw(sources: Sources) -> Figure:
    case, plan = sources.case(), sources.plan("deliverable")
    if not plan.solved:
        return style.notice(f"There is no reserve to show: the plan's status is {plan.status}.")
    regions, days = list(case.system.regions), style.shown_days(case.days["weight"])
    figure, grid = style.day_panels(len(regions), days)
    for direction, sign in (("up", 1), ("down", -1)):
        held = reserve_by_source(plan, case.system.links, direction).clip(lower=0).sort_index()
        for row, region in zip(grid, regions, strict=True):
            for axes, day in zip(row, days, strict=True):
                own = held.loc[region, day]
                layers = {
                    label: (sign * own[name].to_numpy(), colour)
                    for name, (label, colour) in _LAYERS.items()
                }
                style.stack_bars(axes, layers)
                need = sign * case.days[f"reserve_{direction}_mw"].sel(day=day, region=region)
                axes.step(range(24), need, style.BLACK, where="mid", linewidth=0.9, label="need")
            row[0].set_ylabel(f"{region}\nDown −, up + (MW)")
    figure.align_ylabels()
    return style.add_legend(figure, 4 if len(days) > 1 else 2)
