"""The owner's view: sales and payments less costs, with debt, tax and depreciation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tiestore.finance import discounting
from tiestore.finance.discounting import by_stage, capital_flows, each_year
from tiestore.results.answer import Answer
from tiestore.results.business_case import UNSERVED, Asset, BusinessCase, StageLedger
from tiestore.schema.finance import Finance, Financing

OWNER_COLUMNS = [
    *("year", "operating_cash", "purchases", "end_value", "loan", "interest", "repayment"),
    *("tax", "equity", "depreciation", "debt_cover"),
]


@dataclass(frozen=True)
class OwnersView:
    owns: str
    table: pd.DataFrame
    """By year. ``equity`` is the sum of the columns before it."""
    equity_irr: float | None
    equity_npv: float
    least_debt_cover: float | None


def owners_view(answer: Answer, financing: Financing) -> OwnersView | None:
    """None with no ``finance``, or nothing to own."""
    worth, finance = answer.business_case, financing.finance
    if not (worth and finance):
        return None
    owns = finance.owns or ("project" if answer.evaluation.is_for_profit else "storage")
    assets, cash = _project(worth, financing) if owns == "project" else _storage(worth)
    if not assets or cash is None:
        return None
    table = equity_flows(assets, cash, finance, worth.years, worth.discount_rate)
    equity, cover = table["equity"].to_numpy(), table["debt_cover"].min()
    npv = discounting.present_value(equity, finance.equity_rate)
    return OwnersView(owns, table, discounting.irr(equity), npv, None if pd.isna(cover) else cover)


def equity_flows(
    assets: Sequence[Asset],
    operating_cash: float | np.ndarray,
    finance: Finance,
    years: int,
    rate: float,
) -> pd.DataFrame:
    """What comes in is positive. The equity pays for all that is bought after the first day, and
    ``rate`` values what is left at the horizon. The cash may be given for each year from 1."""
    capital, cash = capital_flows(assets, years, rate), each_year(operating_cash, years)
    end_value, loan = capital.salvage + capital.residual_value, np.zeros(years + 1)
    loan[0] = -finance.debt_share * capital.purchases[0]
    interest, repayment = _debt_service(loan[0], finance, years)
    depreciation = sum(_depreciation(each, finance, years) for each in assets)
    tax = _tax(cash + end_value - interest - depreciation, finance)
    flows = [cash, capital.purchases, end_value, loan, -interest, -repayment, -tax]
    service = interest + repayment
    cover = np.divide(cash, service, out=np.full(years + 1, np.nan), where=service > 0)
    columns = [np.arange(years + 1), *np.add(flows, 0.0), sum(flows), depreciation, cover]
    return pd.DataFrame(dict(zip(OWNER_COLUMNS, columns, strict=True)))


def _storage(worth: BusinessCase) -> tuple[list[Asset], np.ndarray | None]:
    own, years = worth.ledger, worth.years
    new = [each for each in own.assets if each.is_storage and each.price]
    if own.storage.earnings is None or own.storage.charging_cost is None:
        return new, None

    def payment(stage: StageLedger) -> float:
        return -stage.running.get("capacity_payment", 0.0)

    def cash(stage: StageLedger) -> float:
        year = stage.storage
        return (year.earnings or 0) - (year.charging_cost or 0) - year.upkeep + payment(stage)

    return new, (by_stage(own, years, cash) - by_stage(worth.baseline, years, payment))[1:]


def _project(worth: BusinessCase, financing: Financing) -> tuple[list[Asset], np.ndarray]:
    existing = [
        Asset(
            name=it.name, is_storage=False, price=it.cost, life_years=it.life_years or worth.years
        )
        for it in financing.existing_capital
    ]
    upkeep = sum(each.cost * each.fixed_om_share for each in financing.existing_capital)

    def running(stage: StageLedger) -> float:
        return sum(cost for line, cost in stage.running.items() if line not in UNSERVED)

    cash = -by_stage(worth.ledger, worth.years, running)[1:] - upkeep
    return [*worth.ledger.assets, *existing], cash


def _debt_service(loan: float, finance: Finance, years: int) -> tuple[np.ndarray, np.ndarray]:
    """Interest, and repayment."""
    term, rate = finance.debt_years or years, finance.interest_rate
    interest, repayment = np.zeros((2, years + 1))
    payment = loan / discounting.weight(term, rate)
    for year in range(1, term + 1):
        interest[year] = rate * (loan - repayment.sum())
        repayment[year] = payment - interest[year]
    return interest, repayment


def _depreciation(asset: Asset, finance: Finance, years: int) -> np.ndarray:
    """What is left on the books is written off as the asset's life or the horizon ends."""
    term, written_off = finance.depreciation_years or asset.life_years, np.zeros(years + 1)
    for bought, until in asset.spells(years):
        end = min(bought + term, bought + asset.life_years, until)
        written_off[bought + 1 : end + 1] += asset.price / term
        written_off[end] += asset.price * (1 - (end - bought) / term)
    return written_off


def _tax(income: np.ndarray, finance: Finance) -> np.ndarray:
    if finance.tax_losses == "carried":
        # Only a new high of the income so far has not been taxed, or set against a loss.
        income = np.diff(np.maximum.accumulate(income.cumsum()), prepend=0.0)
    return finance.tax_rate * income
