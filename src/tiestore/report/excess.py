"""Where a replay's distance from the bound lies, in words for the terminal and the page."""

from tiestore.report.numbers import amount
from tiestore.results.evaluation import Excess

_COST_NAMES = {
    "storage": "storage's capital",
    "candidates": "other new plant",
    "storage_om": "storage O&M",
    "other_om": "other plant's O&M",
    "outages": "load lost in outages",
    "co2": "CO2",
    "market": "market purchases",
    "tariff": "link tariff",
    "start_up": "start-up",
    "bound_gap": "the bound's own gap",
}
_MAIN_LINES = 3


def cost_name(kind: str) -> str:
    return _COST_NAMES.get(kind, kind.replace("_", " "))


def excess_by_line(excess: Excess) -> dict[str, str]:
    return {cost_name(line): _part(cost, excess) for line, cost in excess.lines.items()}


def excess_by_week(excess: Excess) -> dict[str, str]:
    return {
        f"{week.first_day} to {week.last_day}": f"{_part(week.cost, excess)}, most of all in "
        + cost_name(week.main_line)
        for week in excess.worst_weeks
    }


def excess_in_short(excess: Excess) -> str:
    lines = [
        f"{cost_name(line)} ({cost / excess.cost:.0%})"
        for line, cost in list(excess.lines.items())[:_MAIN_LINES]
        if cost >= 0.01 * excess.cost
    ]
    weeks = [
        f" The week from {week.first_day} holds {week.cost / excess.cost:.0%} of it."
        for week in excess.worst_weeks[:1]
    ]
    return f"The distance lies in {', '.join(lines)}.{''.join(weeks)}"


def _part(cost: float, excess: Excess) -> str:
    return f"{'+' * (cost > 0) + amount(cost):>16}  {cost / excess.cost:>4.0%} of it"
