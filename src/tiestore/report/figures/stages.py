"""Cost and reliability in each stage of a horizon."""

from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sizing_plots import NO_SIZES
from tiestore.report.sources import Sources
from tiestore.report.worth_plots import money_unit

_RISKS = {"lost_mwh_per_year": "Lost load (MWh/yr)", "lole_days": "LOLE (days/yr)"}


def draw(sources: Sources) -> Figure:
    if (table := sources.table()).empty:
        return style.notice(NO_SIZES)
    risks = {name: label for name, label in _RISKS.items() if table[name].fillna(0).any()}
    width = style.PAGE_IN if risks else style.COLUMN_IN
    figure, grid = style.panels(1, 1 + len(risks), width, sharex=True)
    years, costs = table["year"], table[["cost", "foresight_cost"]].astype(float)
    size, unit = money_unit(costs.abs().max().max(), sources.currency)
    is_profit, is_replayed = (costs["cost"] < 0).all(), costs["foresight_cost"].notna().any()
    costs = costs / size * (-1 if is_profit else 1)
    first, *others = grid[0]
    first.plot(years, costs["cost"], "o-", label="as replayed" if is_replayed else None)
    if is_replayed:
        first.plot(years, costs["foresight_cost"], "s--", color=style.GREY, label="with foresight")
    first.set_ylabel(f"{'Profit' if is_profit else 'Cost'} ({unit}/yr)")
    for axes, (name, label) in zip(others, risks.items(), strict=True):
        errors = 2 * table[f"{name}_se"] if f"{name}_se" in table else None
        axes.errorbar(years, table[name], errors, fmt="o-", color=style.LOST_LOAD, capsize=2)
        axes.set(ylabel=label, ylim=(0, None))
    for axes in grid[0]:
        axes.set(xlabel="Stage's first year", xticks=years[:: 1 + len(years) // 6])
        axes.yaxis.set_major_formatter("{x:,.6g}")
    return style.add_legend(figure)
