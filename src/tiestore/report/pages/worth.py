"""The business case, as parts of a page."""

import pandas as pd

from tiestore.finance.levelised import levelised_cost
from tiestore.finance.owner import owners_view
from tiestore.report import worth as words
from tiestore.report.cells import chosen_columns
from tiestore.report.excess import cost_name
from tiestore.report.numbers import amount, money, rounded
from tiestore.report.pages.approval import place_name
from tiestore.report.pages.facts import SHARE, money_fact, number_fact, share_fact
from tiestore.report.pages.parts import Fact, PageTable, Part, Quantity, Strip, Text
from tiestore.report.pages.results import PageSources
from tiestore.report.worth_captions import WORTH_FIGURES, WORTH_TABLES
from tiestore.results.answer import Answer
from tiestore.schema.config import Config

COMPARED_COLUMNS = (
    *("capex", "other_capex", "saving_per_year", "npv", "irr", "payback_years"),
    *("npv_without_lost_load", "irr_without_lost_load", "lcos_per_mwh", "price_per_mwh"),
    *("break_even_price_per_mwh", "lcoe_per_mwh", "equity_irr", "least_debt_cover"),
)
_OWNED = {
    "storage": "The owner of the new storage buys and sells at the system's marginal prices, which "
    "rise towards the value of lost load when supply is short, and gets any capacity payment.",
    "project": "The owner buys all that is built and all under existing_capital, earns every sale "
    "and pays every running cost.",
}


def price_facts(answer: Answer) -> list[Fact]:
    worth, currency = answer.business_case, answer.currency
    if not (worth and worth.price_per_mwh is not None):
        return []
    price = f"{amount(rounded(worth.price_per_mwh or 0))} a MWh"
    note = "; it ".join(filter(None, [price, words.break_even_words(worth, "")]))
    per_mwh = (
        Quantity("Price", worth.price_per_mwh, f"{currency}/MWh"),
        Quantity("Break-even price", worth.break_even_price_per_mwh, f"{currency}/MWh"),
    )
    other = money_fact("Other plant", worth.other_capex, currency, "against the baseline's")
    price_fact = money_fact("Storage's price", worth.capex, currency, note, *per_mwh)
    return [price_fact, *[other] * bool(worth.other_capex)]


def worth_facts(answer: Answer) -> list[Fact]:
    worth, currency = answer.business_case, answer.currency
    if not (worth and worth.builds_storage):
        return []
    causes = (
        Quantity(f"Saving in {cost_name(line)}", saving, f"{currency} a year")
        for line, saving in worth.saving_by_cause.items()
    )
    error = Quantity("Saving, standard error at most", worth.saving_per_year_se or None, currency)
    sampled = (
        f"; ± {money(rounded(error.value, 2), '', 2)} at most, from outages" if error.value else ""
    )
    npv, in_cash = f"net present value, {words.horizon_words(worth)}", worth.without_lost_load
    if worth.avoided_lost_load:
        npv += f"; {money(in_cash.npv, '')} without avoided lost load"
    rate = words.why_no_irr(worth) or "internal rate of return"
    facts = [
        money_fact(
            "Saving a year",
            worth.saving_per_year,
            currency,
            f"before capital{sampled}",
            error,
            *causes,
        ),
        money_fact(
            "NPV",
            worth.npv,
            currency,
            npv,
            Quantity("NPV without avoided lost load", in_cash.npv, currency),
            Quantity("Discount rate", worth.discount_rate, SHARE),
            Quantity("Horizon", worth.years, "years"),
        ),
        share_fact(
            "IRR",
            worth.irr,
            rate + f"; it {words.payback_words(worth, worth.years)}" * (worth.payback_years != 0),
            Quantity("IRR without avoided lost load", in_cash.irr, SHARE),
            Quantity("Payback", worth.payback_years, "years"),
        ),
    ]
    if worth.lcos_per_mwh is not None:
        note = "levelised cost of a MWh discharged"
        facts.append(number_fact("LCOS", worth.lcos_per_mwh, f"{currency}/MWh", note))
    return facts


def levelised_facts(answer: Answer, config: Config) -> list[Fact]:
    if not (found := levelised_cost(answer, config, config)):
        return []
    note = f"levelised, from {place_name(found.bases)}, with all capital"
    if found.unpriced_links:
        note += f" but that of the link {', '.join(found.unpriced_links)}"
    return [number_fact("Delivered energy", found.cost_per_mwh, f"{answer.currency}/MWh", note)]


def owner_strip(answer: Answer, config: Config) -> list[Part]:
    if not (owner := owners_view(answer, config)) or not config.finance:
        return []
    asked = f"at {100 * config.finance.equity_rate:g}%"
    facts = [
        share_fact("Equity's IRR", owner.equity_irr, "no IRR exists" * (owner.equity_irr is None)),
        money_fact("Equity's NPV", owner.equity_npv, answer.currency, asked),
    ]
    if owner.least_debt_cover is not None:
        facts.append(number_fact("Least debt cover", owner.least_debt_cover, "times"))
    return [Strip(f"For the {owner.owns}'s owner, after debt and tax", facts)]


def worth_parts(results: PageSources) -> list[Part]:
    answer = results.answer("sizing")
    if not (worth := answer.business_case) or "business_case" not in results.tables:
        return []
    table, parts = results.tables["business_case"], list[Part]()
    if worth.builds_storage or len(table) > 1:
        parts += [Text(words.baseline_words(worth))]
        parts += results.pictures(WORTH_FIGURES if worth.builds_storage else {})
        rows = chosen_columns(table, ("design", *COMPARED_COLUMNS))
        parts += results.table("business_case", WORTH_TABLES["business_case"], rows)
        parts += savings_parts(results.tables["savings"], "savings")
    if worth.builds_storage:
        parts += _flows(results, "cash_flow")
    if owner := owners_view(answer, results.config):
        parts += [Text(_OWNED[owner.owns], "The owner's view.")]
        parts += _flows(results, "owner_cash_flow")
    return parts


def _flows(results: PageSources, name: str) -> list[Part]:
    table = results.tables[name].drop(columns="depreciation", errors="ignore")
    return results.table(name, WORTH_TABLES[name], table.loc[:, table.any()])


def savings_parts(savings: pd.DataFrame, name: str) -> list[Part]:
    """With a column for each design or scenario."""
    label, parts = savings.columns[0], list[Part]()
    for by, own in savings.groupby("by", sort=False):
        wide = own.pivot_table("saving_per_year", "part", label, sort=False)
        wide = wide.rename(index=cost_name, columns="saving_per_year[{}]".format)
        rows = wide.rename_axis(index=str(by), columns=None).reset_index()
        of = "by its cause" if by == "cause" else "in each year of weather"
        parts.append(PageTable(f"{name} by {by}", rows, f"A year's saving {of}, before capital."))
    return parts
