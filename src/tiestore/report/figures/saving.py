"""A waterfall from the causes of a year's saving to what is left after capital."""

from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.excess import cost_name
from tiestore.report.numbers import amount, rounded
from tiestore.report.sources import Sources
from tiestore.report.worth_plots import NO_STORAGE, built_worth, money_unit
from tiestore.results.business_case import UNSERVED, BusinessCase

_MOST_CAUSES, _LEAST_SHARE = 8, 0.005
_CAPITAL = {"storage": "storage's capital", "other_plant": "other plant's capital"}


def draw(sources: Sources) -> Figure:
    if not (worth := built_worth(sources)):
        return style.notice(NO_STORAGE)
    bars = _bars(worth)
    size, unit = money_unit(max(abs(change) for _, _, change, _ in bars), sources.currency)
    figure, grid = style.panels(row_height=0.24 * len(bars))
    axes = grid[0, 0]
    for place, (_, start, change, colour) in enumerate(bars):
        axes.barh(place, change / size, 0.65, start / size, color=colour)
        text, at = amount(rounded(change / size)), (max(start, start + change) / size, place)
        axes.annotate(text, at, (2, 0), textcoords="offset points", va="center", fontsize=7)
    axes.axvline(0, color=style.BLACK, linewidth=0.6)
    axes.set_yticks(range(len(bars)), [label for label, *_ in bars])
    axes.use_sticky_edges = False
    left, right = axes.get_xlim()
    axes.set(xlabel=f"Saving ({unit}/yr)", ylim=(len(bars) - 0.5, -0.5))
    axes.set_xlim(left, right + 0.18 * (right - left))
    axes.locator_params(axis="x", nbins=4)
    axes.xaxis.set_major_formatter("{x:,.10g}")
    axes.grid(False)
    return figure


def _bars(worth: BusinessCase) -> list[tuple[str, float, float, str]]:
    """Each with its label, start, length and colour."""
    causes, bars, total = worth.saving_by_cause, [], 0.0
    least = _LEAST_SHARE * sum(map(abs, causes.values()))
    largest = sorted(causes, key=lambda line: -abs(causes[line]))[:_MOST_CAUSES]
    shown = {line: cost for line, cost in causes.items() if line in largest and abs(cost) >= least}
    if len(shown) < len(causes):
        shown["all else"] = worth.saving_per_year - sum(shown.values())
    for line, saving in shown.items():
        colour = style.LOST_LOAD if line in UNSERVED else style.GREEN if saving > 0 else style.GREY
        bars.append((cost_name(line), total, saving, colour))
        total += saving
    bars.append(("Saving a year", 0.0, total, style.BLACK))
    for name, annuity in worth.capital_per_year.items():
        if annuity:
            colour = style.STORAGE if name == "storage" else style.ORANGE
            bars.append((_CAPITAL[name], total, -annuity, colour))
            total -= annuity
    return [*bars, ("After capital", 0.0, total, style.BLACK)]
