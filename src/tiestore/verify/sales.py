"""Sales: what each buyer takes and pays, and whether what it was promised came."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tiestore.formats.profiles import hourly_profile
from tiestore.results.evaluation import ObligationOutcome, PeriodOutcome, SaleYear
from tiestore.schema.sales import Obligation, Sale
from tiestore.verify.audit import Audit

WARNING = "Warning:"
_CALENDAR = {"day": "D", "week": "W-SUN", "month": "M"}


def sold_mw(audit: Audit, region: str, sale: Sale) -> np.ndarray:
    """The table of supplies has it as negative output."""
    return 0.0 - audit.supplies[region, sale.name]["output_mw"]


def check_sales(audit: Audit, name: str) -> Iterator[SaleYear]:
    region, lost = audit.system.regions[name], audit.regions[name]["lost_mw"]
    for number, sale in enumerate(region.sales):
        who, hours = f"{name} {sale.name}", audit.supplies[name, sale.name]
        sold, up, down = (
            sold_mw(audit, name, sale),
            hours["reserve_up_mw"],
            hours["reserve_down_mw"],
        )
        most, price = (
            hourly_profile(audit.case.days, name, each)
            for each in (sale.max_mw, sale.price_per_mwh)
        )
        audit.at_most(who, "a reserve is negative", -np.minimum(up, down), 0)
        audit.at_most(who, "it holds reserve but may not", up + down, 0, not sale.reserve)
        audit.at_most(who, "the sale plus reserve is above max_mw", sold + down, most)
        audit.at_most(who, "the sale less reserve is negative", up, sold)
        audit.at_most(
            who, "it is sold to as load is lost", np.minimum(sold, lost), 0, not region.network
        )
        audit.pay_hourly(name, "sales", -sold * price)
        key = f"regions.{name}.sales[{number}].obligations"
        yield SaleYear(
            region=name,
            name=sale.name,
            sold_mwh=audit.yearly(sold),
            revenue=audit.yearly(sold * price),
            obligations=[
                _check_obligation(audit, name, f"{key}[{index}]", terms, sold, most)
                for index, terms in enumerate(sale.obligations)
                if audit.case.is_history or terms.per in ("day", "year")
            ],
        )


def _check_obligation(
    audit: Audit, region: str, key: str, terms: Obligation, sold: np.ndarray, most: np.ndarray
) -> ObligationOutcome:
    """A period's penalty is paid in its last hour."""
    first, last = terms.hours or (0, 23)
    counts = np.broadcast_to((audit.case.clock - first) % 24 <= (last - first) % 24, audit.shape)
    weight = np.broadcast_to(audit.weight, audit.shape)
    # Typical days make up a year by their weights. Any other period is its own hours.
    times = weight if terms.per == "year" and not audit.case.is_history else np.ones(audit.shape)
    hourly = {
        "wanted": most * counts * times,
        "sold": sold * counts * times,
        "rounding": audit.tolerance * counts * times,
    }
    table = pd.DataFrame({name: values.ravel() for name, values in hourly.items()})
    groups = table.reset_index().groupby(_period_names(audit, terms), sort=False)
    sums, last_hour = groups.sum(), groups["index"].max().to_numpy()
    short_mwh = (terms.share * sums["wanted"] - sums["sold"]).clip(lower=0)
    at_ends = np.bincount(last_hour, short_mwh, sold.size).reshape(audit.shape) / times
    price = terms.penalty_per_mwh or 0.0
    audit.pay_hourly(region, "penalties", at_ends * price)
    short_mwh = short_mwh.where(short_mwh > sums["rounding"], 0.0)
    yearly_mwh = float(short_mwh @ (weight / times).ravel()[last_hour])
    return ObligationOutcome(
        key=key,
        **terms.model_dump(),
        short_mwh=yearly_mwh,
        penalty=yearly_mwh * price,
        periods=[
            PeriodOutcome(
                period=name, wanted_mwh=wanted, sold_mwh=met, short_mwh=mwh, penalty=mwh * price
            )
            for name, wanted, met, mwh in zip(
                sums.index, sums["wanted"], sums["sold"], short_mwh, strict=True
            )
            if wanted > 0
        ],
    )


def _period_names(audit: Audit, terms: Obligation) -> np.ndarray:
    days = audit.case.days
    if terms.per == "year":
        return np.full(np.prod(audit.shape), "all")
    if not audit.case.is_history:
        return days["day"].values.astype(str).repeat(audit.shape[1])
    starts = pd.DatetimeIndex(days["time"].values).to_period(_CALENDAR[terms.per]).start_time
    return np.datetime_as_string(starts.to_numpy(), "D")


def trade_warnings(audit: Audit) -> list[str]:
    """What breaks no rule, but may not be what the user meant."""
    found, regions = [], audit.system.regions
    lost_mwh = audit.yearly(sum(each["lost_mw"] for each in audit.regions.values()))
    rounding_mwh = audit.tolerance * audit.hours_a_year
    for name, region in regions.items():
        sold = sum(sold_mw(audit, name, sale) for sale in region.sales)
        bought = sum(audit.supplies[name, each.name]["output_mw"] for each in region.market)
        if (mwh := audit.yearly(np.minimum(sold, bought))) > rounding_mwh:
            found.append(
                f"{WARNING} {name} buys and sells in the same hours, {mwh:,.0f} MWh a year. If its "
                "market and its buyer are one, make the sale's price the lower in every hour."
            )
        for sale in region.sales if lost_mwh > rounding_mwh else ():
            is_dearer = _worth(audit, name, sale) > (
                audit.system.economics.lost_load_cost_per_mwh or 0
            )
            if audit.yearly(sold_mw(audit, name, sale) * is_dearer) > rounding_mwh:
                found.append(
                    f"{WARNING} load is lost, and the sale '{sale.name}' in {name} is worth more "
                    "than lost load costs. Load elsewhere, or in other hours, may be lost for it. "
                    "Set economics.lost_load_cost_per_mwh above its price and penalties."
                )
    return found


def _worth(audit: Audit, region: str, sale: Sale) -> np.ndarray:
    penalties = (
        np.inf if it.penalty_per_mwh is None else it.penalty_per_mwh for it in sale.obligations
    )
    return hourly_profile(audit.case.days, region, sale.price_per_mwh) + sum(penalties)
