"""Outages in a sizing: a fixed sample of them, and what it loses, as cuts on the sizes."""

import logging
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
from tiestore.results.investments import Size, storage_offers
from tiestore.results.proof import Shortfall
from tiestore.results.sizes import Sizes
from tiestore.schema.outages import FREQUENCIES, NO_FREQUENCY_LIMITS
from tiestore.schema.system import System

log = logging.getLogger(__name__)

# Far from the samples that an assessment draws, so that it judges a sizing on fresh ones.
_FIRST_SAMPLE, _FIRST_FRESH = 2**40, 2**41
_PILOT_YEARS, _LEAST_YEARS, _MOST_YEARS = 200, 400, 20_000
_PRECISION = 0.03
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
        self.cap_mwh = min(
            (limit * most_mwh[index] for index, limit in self.limits.items()), default=np.inf
        )
        """Tightened until the sizes meet the limits on days and hours."""
        self.is_tightened = False
        self.cuts: list[Cut] = []
        self.sample = self.intact
        self._least_mwh = 0.0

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

    def draw(self) -> None:
        """As many samples as a standard error of 3% should take where the standard is just met."""
        if not self.case.system.has_outages or self.sample is not self.intact:
            return
        pilot = self._sample(_PILOT_YEARS / self.years)
        losses, years = pilot.losses(pilot.point(self._modest_sizes())), float(_MOST_YEARS)
        if 0 in self.limits.values():
            years = _LEAST_YEARS
        elif losses.eue_mwh > 0:
            # The rarer the losses, the more years each takes.
            rarer = max([1.0, *(getattr(losses, it) / limit for it, limit in self.limits.items())])
            error = losses.eue_mwh_se / losses.eue_mwh
            years = len(pilot.samples) * self.years * rarer * (error / _PRECISION) ** 2
        self.sample = self._sample(np.clip(years, _LEAST_YEARS, _MOST_YEARS) / self.years)
        log.info(
            "Counting the outages of %s sampled years",
            f"{len(self.sample.samples) * self.years:,.0f}",
        )

    def redraw(self, samples: int) -> None:
        """The very samples of an earlier sizing, which drew so many."""
        self.sample = self._sample(samples)

    def cut_at(self, point: np.ndarray) -> Cut:
        for cut in self.cuts[-4:]:
            if np.allclose(cut.point, point, rtol=1e-9, atol=0):
                return cut
        self.cuts.append(self.sample.cut(point))
        return self.cuts[-1]

    def least_loss(self, point: np.ndarray) -> float:
        self.cut_at(point)
        return max(0.0, *(cut.value + cut.slope @ (point - cut.point) for cut in self.cuts))

    def tighten(self, point: np.ndarray, slack: float) -> bool:
        """Lower the cap if these sizes lose load over ``slack`` times as often as allowed.

        It falls in proportion, which passes over no sizes that meet the limit as long as more
        capacity makes no loss deeper on average.
        """
        if not self.frequency_limits:
            return False
        losses = self.sample.losses(point)
        allowed = {index: slack * limit for index, limit in self.frequency_limits.items()}
        if not (missed := losses.over(allowed)):
            return False
        share = min(allowed[index] / getattr(losses, index) for index in missed)
        share = np.clip(share, _MOST_TIGHTENING, _LEAST_TIGHTENING)
        cap_mwh = max(float(share * self.least_loss(point)), self._least_mwh)
        if cap_mwh >= self.cap_mwh:
            return False
        log.info("Load is lost on %s; capping it at %.4g MWh a year", losses.how_often, cap_mwh)
        self.cap_mwh, self.is_tightened = cap_mwh, True
        return True

    def is_in_reach(self, largest: np.ndarray) -> bool:
        """``largest`` is the point with all that is on offer built."""
        if self.cap_mwh == np.inf:
            return True
        self._least_mwh = self.least_loss(largest)
        return self._least_mwh <= self.cap_mwh and not (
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

    def _modest_sizes(self) -> Sizes:
        """Storage for half an hour of the peak."""
        storage = {}
        for key, offer in storage_offers(self.case.system).items():
            modules = max(round(self.case.peak_mw / 2 / offer.module_mwh), offer.min_modules)
            storage[key] = Size.of_storage(offer, min(modules, offer.max_modules))
        return Sizes.of(self.case.system, storage)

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
    return system.model_copy(
        update={"links": [link.model_copy(update=whole) for link in system.links]}
    )
