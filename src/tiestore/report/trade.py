"""Sales and obligations in words and tables, and costs that are best read as a profit."""

import pandas as pd

from tiestore.report.numbers import amount, share
from tiestore.results.answer import Answer
from tiestore.results.evaluation import Evaluation, ObligationOutcome, SaleYear

OBLIGATION_COLUMNS = [
    *("obligation", "key", "period", "promised_share", "met_share"),
    *("wanted_mwh", "sold_mwh", "short_mwh", "penalty"),
]


def money_word(answer: Answer) -> str:
    return "Profit" if answer.evaluation.is_for_profit else "Cost"


def as_shown(cost: float | None, answer: Answer) -> float | None:
    """A cost under the heading that ``money_word`` gives."""
    return -cost + 0.0 if cost is not None and answer.evaluation.is_for_profit else cost


def obligations(evaluation: Evaluation) -> dict[str, ObligationOutcome]:
    """By a label for the reader."""
    found = [(_label(sale, each), each) for sale in evaluation.sales for each in sale.obligations]
    labels = [label for label, _ in found]
    return {label + f" ({it.key})" * (labels.count(label) > 1): it for label, it in found}


def obligations_table(evaluation: Evaluation) -> pd.DataFrame:
    """A row for each period of each."""
    rows = [
        (
            *(label, each.key, it.period, each.share, it.share_met),
            *(it.wanted_mwh, it.sold_mwh, it.short_mwh, it.penalty),
        )
        for label, each in obligations(evaluation).items()
        for it in each.periods
    ]
    return pd.DataFrame(rows, columns=OBLIGATION_COLUMNS)


def sale_rows(answer: Answer) -> dict[str, str]:
    return {
        f"{sale.region} {sale.name}": f"{amount(sale.sold_mwh)} MWh, for "
        f"{amount(sale.revenue)} {answer.currency}".strip()
        for sale in answer.evaluation.sales
    }


def obligation_rows(answer: Answer) -> dict[str, str]:
    found = obligations(answer.evaluation).items()
    return {label: _standing(each, answer.currency) for label, each in found if each.periods}


def _label(sale: SaleYear, each: ObligationOutcome) -> str:
    hours = "hours {} to {}".format(*each.hours) if each.hours else "all hours"
    per = "" if each.per == "year" else f", each {each.per}"
    return f"{sale.name}: {100 * each.share:g}% of {hours}{per}"


def _standing(each: ObligationOutcome, currency: str) -> str:
    count, met = len(each.periods), sum(not period.short_mwh for period in each.periods)
    least = share(min(period.share_met for period in each.periods))
    words = f"met in {met} of {count} {each.per}s, and {least} at worst"
    if count == 1:
        words = f"{'met' if met else 'not met'}, at {least}"
    if not each.short_mwh:
        return words
    paid = f"{amount(each.penalty)} {currency}".strip()
    outcome = "a MISSED rule" if each.penalty_per_mwh is None else f"a penalty of {paid}"
    return f"{words}; {amount(each.short_mwh)} MWh a year short, {outcome}"
