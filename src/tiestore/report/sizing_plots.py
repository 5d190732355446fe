"""What the recommendation's figures share."""

from itertools import cycle

import pandas as pd
from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sources import Sources
from tiestore.report.trade import money_word
from tiestore.results.answer import load_answer, sizing_proof
from tiestore.results.plan import as_it_starts

NO_SIZES = "The sizing has no solution."


def cost_figure(sources: Sources, across: str, across_label: str, with_lost_load: bool) -> Figure:
    """Cost against a column that the curve, the replays and the answers all have."""
    curve, replays, answers = (sources.table(name) for name in ("curve", "replays", "answers"))
    if curve.empty:
        return style.notice(NO_SIZES)
    answer = sources.get("summary", lambda files: load_answer(files[0]))
    bound, (scale, unit) = sizing_proof(answer).bound, _cost_unit(curve["cost"].abs().max())
    scale *= -1 if answer.evaluation.is_for_profit else 1
    figure, grid = style.panels(row_height=2.6)
    axes = grid[0, 0]

    def plot(rows: pd.DataFrame, label: str, form: str, colour: str, size: float = 4) -> None:
        rows = rows.sort_values("storage_mwh")
        cost = (rows["cost"] - (0 if with_lost_load else rows["lost_load_cost"])) / scale
        misses = ~rows["meets_rules"].astype(bool)
        filled = {"color": colour, "markersize": size}
        hollow = filled | {"markerfacecolor": "white"}
        if len(rows):
            # The legend takes its marker from here.
            axes.plot(rows[across], cost, form, label=label, **(hollow if misses.all() else filled))
        axes.plot(rows[across][misses], cost[misses], form[0], **hollow)

    plot(curve, "with foresight", "o-", style.GREY)
    if len(replays):
        replays = replays.assign(meets_rules=replays["missed"].fillna("") == "")
        chosen = replays[replays["is_recommended"]].iloc[0]
        policy = ["confidence", "keeps_storage_full"]
        on_line = (replays[policy] == chosen[policy]).all(axis=1)
        on_line &= replays["move"].isin(["total", "bound's sizes"])
        plot(replays[~on_line & ~replays["is_recommended"]], "other replays", ".", style.SKY, 6)
        level = f" at {100 * chosen['confidence']:g}%" * (not answer.evaluation.is_for_profit)
        plot(replays[on_line], f"replayed{level}", "o-", style.BLUE)
        designs = answers.iloc[2:].dropna(subset="cost").groupby("answer", sort=False)
        for (name, row), marker in zip(designs, cycle("D^v<>")):
            plot(row, str(name), marker, style.GREEN, 5)
        plot(answers.iloc[1:2], "recommended", "*", style.RED, 10)
    if with_lost_load and bound is not None:
        axes.axhline(bound / scale, color=style.BLACK, linestyle=":", linewidth=0.9, label="bound")
    what = money_word(answer) + " without lost load" * (not with_lost_load)
    axes.set(xlabel=across_label, ylabel=f"{what} ({unit}{sources.currency}/yr)")
    axes.locator_params(axis="x", nbins=5)
    axes.xaxis.set_major_formatter("{x:,.10g}")
    return style.add_legend(figure, 2)


def hourly_totals(sources: Sources) -> pd.DataFrame | None:
    """By time, summed over the regions. Hours that history lacks are there, as NaN."""
    plan = sources.plan()
    if not plan.solved:
        return None
    case, plan = as_it_starts(sources.case(), plan)
    hours = plan.sizes.for_system(case.system).built_case(case).days.sum(["day", "region"])
    totals = plan.regions.drop(columns="region").groupby("time").sum()
    is_sold = plan.supplies["output_mw"] < 0
    tables = {
        "thermal": plan.units,
        "supplied": plan.supplies[~is_sold],
        "sold": plan.supplies[is_sold],
    }
    for name, table in tables.items():
        by_time = table.groupby("time")["output_mw"].sum().abs()
        totals[f"{name}_mw"] = by_time.reindex(totals.index, fill_value=0)
    totals = totals.astype(float).assign(
        **{name: hours[name].values for name in ("load_mw", "renewable_mw")}
    )
    totals["unsent_mw"] = totals.get("unsent_mw", 0.0)
    totals["short_mw"] = totals["lost_mw"] + totals["unsent_mw"]
    return totals.set_axis(pd.to_datetime(totals.index)).asfreq("h")


def _cost_unit(largest: float) -> tuple[float, str]:
    return (
        (1e6, "million ") if largest >= 1e7 else (1e3, "thousand ") if largest >= 1e4 else (1, "")
    )
