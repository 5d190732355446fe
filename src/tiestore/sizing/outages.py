"""Outages in a sizing: a fixed sample of them, and what it loses, as cuts on the sizes."""

import logging
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from tiestore.adequacy.cuts import Cut, OutageSample
from tiestore.adequacy.firm import missing_firm_mw
from tiestore.formats.case import Case
from tiestore.formats.hours_table import HOURS_A_YEAR
from tiestore.model.builder import Builder
from tiestore.model.candidates import most_added_units
from tiestore.results.evaluation import Losses, SampledLosses, SampledOutages
from tiestore.results.proof import Shortfall
from tiestore.results.sizes import Sizes
from tiestore.schema.outages import FREQUENCIES, NO_FREQUENCY_LIMITS
from tiestore.schema.system import System
from tiestore.sizing.outage_precision import samples_for_limits, samples_for_price

log = logging.getLogger(__name__)

# Far from the samples that an assessment draws, so that it judges a sizing on fresh ones.
_FIRST_SAMPLE, _FIRST_FRESH = 2**40, 2**41
_FIRST_YEARS, _MOST_YEARS = 400, 20_000
# The need is itself sampled, and moves with the sizes. This spares most searches a third start.
_SPARE_SAMPLES = 1.3
_TIMES_FRESH = 4
_LEAST_TIGHTENING, _MOST_TIGHTENING = 0.98, 0.3


class Outages:
    """Energy is in MWh a year."""

    def __init__(self, case: Case) -> None:
        self.case, standard = case, case.system.reliability
        self.price = case.system.economics.lost_load_cost_per_mwh or 0.0
        self.frequency_limits = standard.frequency_limits
        self.years = case.days.sizes["hour"] / HOURS_A_YEAR
        self.intact = self._sample(2, case=Case(_never_failing(case.system), case.days))
        self.limits = dict(self.frequency_limits)
        """By index."""
        if standard.max_lost_share is not None or not case.system.may_lose_load:
            self.limits["eue_mwh"] = (standard.max_lost_share or 0.0) * self.intact.load_mwh
        # No day or hour can lose more than its load.
        peak_mw = self.intact.system.scale_mw
        most_mwh = {"lole_days": 25 * peak_mw, "lolh": peak_mw, "eue_mwh": 1.0}
        self.cap_mwh = self._first_cap_mwh = min(
            (limit * most_mwh[index] for index, limit in self.limits.items()), default=np.inf
        )
        """Tightened until the sizes meet the limits on days and hours."""
        self.is_tightened = False
        self.cuts: list[Cut] = []
        self.sample = self.intact
        self.unavoidable_mwh = 0.0
        self._largest: np.ndarray | None = None

    @cached_property
    def may_overlap(self) -> bool:
        """Whether the hourly dispatch may lose the very load that the samples lose.

        Then the greater of the two losses counts. Otherwise they add up.
        """
        if self.case.system.reliability.max_lost_share is not None:
            return True
        if any(limit * self.years < 1 for limit in self.frequency_limits.values()):
            return False
        return self.intact.losses(np.zeros(len(self.intact.keys))).eue_mwh > 0

    @property
    def dispatched(self) -> Case:
        """The case that the hourly dispatch is built from."""
        if self.may_overlap:
            return self.case
        return self.case.with_same_additions(
            self.case.system.changed(reliability=NO_FREQUENCY_LIMITS)
        )

    def add_family(self, model: Builder) -> None:
        """In mean MW, with ``outage_loss`` above every cut:

        outage_beyond ≥ outage_loss − lost, at the price of lost load; without ``lost`` if the two
        cannot overlap. Each candidate unit fails in its own way, so they are built in order.
        """
        loss = model.variable("outage_loss")
        beyond = model.variable("outage_beyond", where=self.price > 0)
        model.costs["outages"] = beyond * (self.price * model.hours_a_year)
        lost = model.mean(model["lost"].sum("region"))
        counted = beyond + lost if self.may_overlap else beyond
        model.require("outage_counted", counted - loss, ">=", where=self.price > 0)
        is_uncapped = self.may_overlap and not self.price and "eue_mwh" not in self.limits
        model.require(
            "outage_dispatch", lost - loss, "<=", where=is_uncapped and bool(self.frequency_limits)
        )

        most = most_added_units(model)
        model.sizes["unit"] = int(most.values.max(initial=0))
        number = xr.Variable("unit", np.arange(model.sizes["unit"]))
        built = model.variable(
            "unit_built", "pool", "unit", upper=1, integer=True, where=number < most
        )
        model.require("outage_units", built.sum("unit") - model["added_units"], "=", where=most > 0)
        for later in range(1, model.sizes["unit"]):
            step = (number == later) * 1.0 - (number == later - 1)
            model.require(
                f"outage_order_{later}", (built * step).sum("unit"), "<=", where=later < most
            )

    def draw(self, samples: int = 0) -> None:
        """The very samples of an earlier sizing that drew so many, or else the first years."""
        if samples or (self.case.system.has_outages and self.sample is self.intact):
            self.sample = self._sample(samples or _FIRST_YEARS / self.years)

    def draws_more(self, point: np.ndarray, built_cost: float) -> bool:
        """If the samples are too few at these sizes. All that was learnt from them is then void."""
        sample, most = self.sample, round(_MOST_YEARS / self.years)
        count = len(sample.samples)
        if sample is self.intact or count >= most:
            return False
        needed = samples_for_limits(sample, point, self.limits)
        if self.price:
            for_price = samples_for_price(sample, point, self._largest, self.price, built_cost)
            needed = max(needed, for_price)
        if needed <= count:
            return False
        self.draw(min(round(_SPARE_SAMPLES * needed), most))
        self.cuts, self.cap_mwh, self.is_tightened = [], self._first_cap_mwh, False
        log.info("Drawing %s years of outages", f"{len(self.sample.samples) * self.years:,.0f}")
        return True

    def samples_for(self, sizes: Sizes, built_cost: float) -> int:
        """Enough to judge given sizes."""
        self.draw()
        while self.draws_more(self.sample.point(sizes), built_cost):
            pass
        return len(self.sample.samples)

    def cut_at(self, point: np.ndarray) -> Cut:
        for cut in reversed(self.cuts):
            if np.allclose(cut.point, point, rtol=1e-9, atol=0):
                return cut
        self.cuts.append(self.sample.cut(point))
        return self.cuts[-1]

    def least_loss(self, point: np.ndarray) -> float:
        self.cut_at(point)
        return max(0.0, *(cut.value + cut.slope @ (point - cut.point) for cut in self.cuts))

    def tighten(self, point: np.ndarray, slack: float, next_up: Sequence[np.ndarray]) -> bool:
        """Lower the cap if these sizes lose load over ``slack`` times as often as allowed.

        Energy is taken to fall in proportion. The cap follows the mildest such estimate, from these
        sizes or those ``next_up``, since it never rises again.
        """
        allowed = {index: slack * limit for index, limit in self.frequency_limits.items()}
        if not (allowed and (losses := self.sample.losses(point)).over(allowed)):
            return False

        def enough_mwh(sizes: np.ndarray) -> float:
            own = self.sample.losses(sizes)
            shares = (allowed[index] / getattr(own, index) for index in own.over(allowed))
            return min(shares, default=1 / _LEAST_TIGHTENING) * self.least_loss(sizes)

        bounds_mwh = np.array([_MOST_TIGHTENING, _LEAST_TIGHTENING]) * self.least_loss(point)
        cap_mwh = float(np.clip(max(map(enough_mwh, [point, *next_up])), *bounds_mwh))
        cap_mwh = max(cap_mwh, self.unavoidable_mwh)
        if cap_mwh >= self.cap_mwh:
            return False
        log.info("Load is lost on %s; capping it at %.4g MWh a year", losses.how_often, cap_mwh)
        self.cap_mwh, self.is_tightened = cap_mwh, True
        return True

    def is_in_reach(self, largest: np.ndarray) -> bool:
        """``largest`` is the point with all that is on offer built."""
        self._largest, self.unavoidable_mwh = largest, self.least_loss(largest)
        return self.unavoidable_mwh <= self.cap_mwh and not (
            self.frequency_limits and self.sample.losses(largest).over(self.frequency_limits)
        )

    def shortfalls(self, largest: np.ndarray) -> list[Shortfall]:
        losses = self.sample.losses(largest)
        index = (losses.over(self.limits) or list(self.limits)[::-1] or ["eue_mwh"])[0]
        key = "reliability.max_" + (index if index in FREQUENCIES else "lost_share")
        missing = missing_firm_mw(self.sample, largest, self.limits)
        wanted = key if self.case.system.may_lose_load else "losing no load at all"
        return [
            Shortfall(
                kind="firm_mw_short",
                region=region,
                key=key,
                mw=mw,
                message=f"region {region}: {mw:,.4g} firm MW are missing for {wanted}. With all "
                f"that is on offer built, {losses.eue_mwh:,.4g} ± {losses.eue_mwh_se:,.2g} MWh are "
                f"lost on {losses.how_often}",
                remedy=f"offer firm units there as a `candidate`, or allow more in {key}",
            )
            for region, mw in missing.items()
            if mw > 0 or not any(missing.values())
        ]

    def beyond(self, sizes: Sizes, dispatch_lost_mwh: float) -> float:
        """The sampled loss that a dispatch does not show."""
        loss = self.least_loss(self.sample.point(sizes))
        return max(loss - dispatch_lost_mwh * self.may_overlap, 0.0)

    def at_sizes(self, sizes: Sizes) -> SampledOutages:
        """What the samples lose, and how much of that is over a system in which nothing fails."""
        point = self.sample.point(sizes)
        losses, intact = self.sample.losses(point), self.intact.losses(point)
        added_mwh = max(losses.eue_mwh - intact.eue_mwh, 0.0)
        return SampledOutages(
            samples=len(self.sample.samples),
            **self._judged(losses),
            max_lole_days=self.limits.get("lole_days"),
            max_lolh=self.limits.get("lolh"),
            max_eue_mwh=self.limits.get("eue_mwh"),
            added_lost_mwh_per_year=added_mwh,
            added_lost_days_per_year=max(losses.lole_days - intact.lole_days, 0.0),
            added_lost_hours_per_year=max(losses.lolh - intact.lolh, 0.0),
            added_cost=added_mwh * self.price,
        )

    def checked_afresh(self, sizes: Sizes) -> SampledOutages:
        fresh = self._sample(_TIMES_FRESH * len(self.sample.samples), _FIRST_FRESH)
        losses = fresh.losses(self.sample.point(sizes))
        return self.at_sizes(sizes).changed(
            fresh=SampledLosses(samples=len(fresh.samples), **self._judged(losses)),
            tightened_cap_mwh=self.cap_mwh if self.is_tightened else None,
        )

    def _judged(self, losses: Losses) -> dict[str, Any]:
        return losses.stored() | {"holds": not losses.over(self.limits) if self.limits else None}

    def _sample(
        self, count: float, first: int = _FIRST_SAMPLE, case: Case | None = None
    ) -> OutageSample:
        case = case or self.case
        return OutageSample(
            case, max(2, round(count)), first=first, cores=case.system.solver.threads
        )


def _never_failing(system: System) -> System:
    whole = {"outage": None}
    system = system.with_thermal(lambda kind: kind.model_copy(update=whole))
    system = system.with_storage(lambda _, offer: offer.model_copy(update=whole))
    regions = {
        name: region.model_copy(
            update={
                group: [each.model_copy(update=whole) for each in getattr(region, group)]
                for group in ("fixed", "market")
            }
        )
        for name, region in system.regions.items()
    }
    links = [link.model_copy(update=whole) for link in system.links]
    return system.model_copy(update={"regions": regions, "links": links})
