"""The business case in words, for the terminal and the page."""

from typing import Any

import pandas as pd

from tiestore.report.excess import cost_name
from tiestore.report.numbers import amount, money, rounded, share
from tiestore.report.stages import later_words
from tiestore.results.answer import Answer
from tiestore.results.business_case import BusinessCase, Returns

_MAIN_CAUSES = 3
_LEAST_CAUSE = 0.02
_AVOIDED = ("penalties", "lost_load", "breaches")


def decision_words(answer: Answer) -> tuple[str, str]:
    """What to build and its price; then what it saves, why, and whether it pays."""
    worth, currency, sizes = answer.business_case, answer.currency, answer.sizes
    built = f"Build {amount(sizes.storage_mwh)} MWh of storage at {amount(sizes.storage_mw)} MW"
    if answer.staging.stages:
        first = answer.staging.stages[0].year
        built = f"{built} in {first}" if sizes.storage_mwh else f"Build no storage in {first}"
    later = f" {words}" if (words := later_words(answer)) else ""
    if not answer.bought_mwh:
        return "Build no new storage.", _nothing_words(worth, currency) if worth else ""
    if worth is None:
        return f"{built}.{later}", ""
    saving, verb = worth.saving_per_year, "saves" if worth.saving_per_year >= 0 else "costs"
    if answer.evaluation.is_for_profit and saving >= 0:
        verb = "earns"
    words = f"Against building none, it {verb} {money(abs(saving), currency)} a year"
    words += " on average" * (len(answer.staging.stages) > 1)
    words += f", above all {causes}." if (causes := main_causes(worth, currency)) else "."
    if other := worth.other_capex:
        price = money(abs(other), currency)
        words += (
            f" It spares {price} of other plant."
            if other < 0
            else f" It goes with {price} more of other plant."
        )
    built += f", for {money(worth.capex, currency)}" * bool(sizes.storage_mwh)
    return f"{built}.{later}", f"{words} {_verdict(worth, currency)}"


def main_causes(worth: BusinessCase, currency: str) -> str:
    """The largest gains, and then what takes most from them."""
    causes = worth.saving_by_cause
    least = _LEAST_CAUSE * sum(map(abs, causes.values()))
    gains = [line for line in causes if causes[line] > least][:_MAIN_CAUSES]
    losses = [line for line in reversed(causes) if causes[line] < -least][: _MAIN_CAUSES - 1]

    def words(line: str) -> str:
        avoided = " avoided" * (line in _AVOIDED and causes[line] > 0)
        return f"{money(abs(causes[line]), '')} in {cost_name(line)}{avoided}"

    return ", less ".join(", ".join(map(words, lines)) for lines in (gains, losses) if lines)


def baseline_words(worth: BusinessCase) -> str:
    baseline = worth.baseline
    how = "by the same operator" if baseline.run_with == "forecasts" else "with foresight"
    return (
        f"The baseline is the best design with no new storage, run {how}. It builds "
        f"{baseline.sizes or 'nothing'}."
    )


def baseline_misses(worth: BusinessCase) -> str:
    """Empty if it meets the rules, or is the answer itself."""
    missed = worth.baseline.missed_mwh
    if not (missed and worth.builds_storage):
        return ""
    by = ", ".join(f"{rule} by {amount(mwh)} MWh" for rule, mwh in missed.items())
    return f"With no new storage, a year misses {by}. The NPV gives no credit for meeting a rule."


def irr_words(returns: Returns) -> str:
    return "none" if returns.irr is None else share(returns.irr)


def why_no_irr(returns: Returns) -> str:
    if returns.irr is not None:
        return ""
    if returns.payback_years == 0:
        return "no IRR exists, as it is ahead from the first day"
    return "no single IRR exists" if returns.npv > 0 else "no IRR exists"


def payback_words(returns: Returns, years: int) -> str:
    if returns.payback_years is None:
        return f"does not pay back in {years} years"
    if not returns.payback_years:
        return "pays back at once"
    return f"pays back in {returns.payback_years:.1f} years"


def break_even_words(worth: BusinessCase, currency: str) -> str:
    if (price := worth.break_even_price_per_mwh) is None:
        return ""
    if price <= 0:
        return "would not pay even if it were free"
    return " ".join(filter(None, ["breaks even at", amount(rounded(price)), currency, "a MWh"]))


def horizon_words(worth: BusinessCase) -> str:
    return f"at {100 * worth.discount_rate:g}% over {worth.years} years"


def worth_rows(answer: Answer) -> dict[str, str]:
    """For the terminal."""
    worth, currency = answer.business_case, answer.currency
    if not (worth and worth.builds_storage):
        return {}

    def judged(returns: Returns) -> str:
        irr = why_no_irr(returns) or f"IRR {irr_words(returns)}"
        payback = f"; {payback_words(returns, worth.years)}" * (returns.payback_years != 0)
        return f"{money(returns.npv, currency)}; {irr}{payback}"

    rows = {"NPV": judged(worth)}
    if worth.avoided_lost_load:
        rows["Without avoided lost load"] = judged(worth.without_lost_load)
    if years := worth.saving_by_year.values():
        rows["Saving by year"] = " to ".join(money(end(years), currency) for end in (min, max))
    if worth.lcos_per_mwh is not None:
        rows["LCOS"] = f"{amount(worth.lcos_per_mwh)} {currency} a MWh discharged"
    if even := break_even_words(worth, currency):
        rows["Price"] = f"{amount(rounded(worth.price_per_mwh or 0))} {currency} a MWh; it {even}"
    return rows


def financed_rows(table: pd.DataFrame, currency: str) -> dict[str, str]:
    """What ``finance`` and ``existing_capital`` add, from the table ``business_case``."""
    row: dict[Any, Any] = table.iloc[0].dropna().to_dict()
    rows = {}
    if "lcoe_per_mwh" in row:
        rows["Delivered energy"] = f"{amount(row['lcoe_per_mwh'])} {currency} a MWh, levelised"
    if "equity_npv" in row:
        irr = f"IRR {share(row['equity_irr'])}" if "equity_irr" in row else "no IRR exists"
        cover = (
            f"; least debt cover {row['least_debt_cover']:.2f}" if "least_debt_cover" in row else ""
        )
        rows["The owner's equity"] = f"NPV {money(row['equity_npv'], currency)}; {irr}{cover}"
    return rows


def _nothing_words(worth: BusinessCase, currency: str) -> str:
    words = "None that is on offer clearly pays for itself."
    even = break_even_words(worth, currency)
    return f"{words} The best that was tried {even}." if even else words


def _verdict(worth: BusinessCase, currency: str) -> str:
    if worth.npv >= 0:
        words = f"It {payback_words(worth, worth.years)}."
        if worth.payback_years is None:
            words = f"It pays, by what it is still worth after {worth.years} years."
        is_for_reliability = worth.without_lost_load.npv < 0
        return words + " It pays only by the value put on lost load." * is_for_reliability
    loss = (
        f"It does not pay: after capital, a year costs {money(-worth.gain_per_year, currency)} more"
    )
    if worth.baseline.missed_mwh:
        return f"{loss}, which is the price of meeting the rules."
    return f"{loss}. Building no storage is cheaper."
