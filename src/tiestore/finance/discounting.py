"""Cash flows by year from 0, each at its year's end, and the measures taken of them."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from tiestore.results.business_case import Asset, Ledger, Returns, StageLedger

_ROUNDING = 1e-9


class CapitalFlows(NamedTuple):
    """What comes in is positive."""

    purchases: np.ndarray
    salvage: np.ndarray
    residual_value: np.ndarray

    def less(self, other: "CapitalFlows") -> "CapitalFlows":
        return CapitalFlows(*np.subtract(self, other))

    @property
    def net(self) -> np.ndarray:
        return np.sum(self, axis=0)


def capital_flows(assets: Iterable[Asset], years: int, rate: float) -> CapitalFlows:
    """One whose life outlasts the horizon has a residual value there:

    its unpaid annuities of (price − discounted salvage), and its salvage, both discounted to then.
    A vintage that outlasts its life, to the end of a stage, goes on paying that annuity. So the
    flows' present value is that of the annuities which the sizing pays.
    """
    flows = CapitalFlows(*np.zeros((3, years + 1)))
    for asset in assets:
        life = asset.life_years
        annuity = (asset.price - asset.salvage * (1 + rate) ** -life) / weight(life, rate)
        for bought, end in asset.spells(years):
            flows.purchases[bought] -= asset.price
            if (left := bought + life - end) > 0:
                flows.residual_value[end] += annuity * weight(left, rate)
                flows.residual_value[end] += asset.salvage * (1 + rate) ** -left
            else:
                flows.salvage[bought + life] += asset.salvage
                flows.purchases[bought + life + 1 : end + 1] -= annuity
    return flows


def by_stage(ledger: Ledger, years: int, read: Callable[[StageLedger], float]) -> np.ndarray:
    """In each year, the amount of the stage that it lies in."""
    spans = ledger.spans(years)
    return np.r_[0.0, np.repeat([read(each) for each in spans], [each.years for each in spans])]


def each_year(amount: float | np.ndarray, years: int) -> np.ndarray:
    return np.r_[0.0, np.full(years, amount)]


def discounted(flows: np.ndarray, rate: float) -> np.ndarray:
    return flows * (1 + rate) ** -np.arange(len(flows), dtype=float)


def present_value(flows: np.ndarray, rate: float) -> float:
    return float(discounted(flows, rate).sum())


def weight(years: int, rate: float) -> float:
    """The present value of 1 in each of these years."""
    return present_value(each_year(1.0, years), rate)


def irr(flows: np.ndarray) -> float | None:
    """Only of flows that begin with an outlay, and whose NPV is 0 at just one rate.

    A last outflow adds a negative rate, which does not count beside a positive one.
    """
    flows = np.trim_zeros(flows * (abs(flows) > _ROUNDING * abs(flows).max()))
    if not len(flows) or flows[0] > 0:
        return None
    roots = np.roots(flows)
    growth = roots.real[(abs(roots.imag) <= _ROUNDING * abs(roots)) & (roots.real > 0)]
    growth = growth[growth >= 1] if (growth >= 1).any() else growth
    return float(growth[0] - 1) if len(growth) == 1 else None


def payback_years(flows: np.ndarray) -> float | None:
    """When their sum last comes up through 0, with each year's cash spread over that year."""
    total = flows.cumsum()
    owing = np.flatnonzero(total < -_ROUNDING * abs(flows).max())
    if not len(owing):
        return 0.0 if flows.any() else None
    last = owing[-1]
    return None if last == len(flows) - 1 else float(last - total[last] / flows[last + 1])


def returns(net: np.ndarray, residual_value: np.ndarray, rate: float) -> Returns:
    """A residual value is no cash in hand, so it pays nothing back."""
    return Returns(
        npv=present_value(net, rate),
        irr=irr(net),
        payback_years=payback_years(net - residual_value),
    )
