"""A case with a horizon, as one ordinary case for each stage.

A technology's vintages run as one. So in a stage they are one offer, whose prices and retention are
their means. All that knows no horizon can then verify, replay and sample that stage.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import cast

from pydantic import BaseModel

from tiestore.errors import InputError
from tiestore.formats.case import Case
from tiestore.results.investments import CandidateOffer, Investment, Kind, Size
from tiestore.results.sizes import Sizes
from tiestore.results.staging import FadeTable, Staging
from tiestore.results.vintages import VintageOffer, Vintages, offers_of, with_fade_tables
from tiestore.schema.candidates import Candidate
from tiestore.schema.storage import Storage
from tiestore.schema.system import System

_Fleet = list[tuple[VintageOffer, Size]]


class Project:
    def __init__(
        self,
        case: Case,
        tables: Sequence[FadeTable] = (),
        stages: Mapping[int, Case] | None = None,
    ) -> None:
        """``stages`` stand in for the case's own."""
        horizon = case.system.horizon
        assert horizon
        self.case, self.tables, self.ends = case, list(tables), horizon.ends
        self._stages = stages or {
            year: Case(with_fade_tables(own, tables), case.days)
            for year, own in case.system.stage_systems().items()
        }
        self.vintages = Vintages({year: it.system for year, it in self._stages.items()}, self.ends)
        self.first = horizon.start
        weights = horizon.weights(case.system.economics.discount_rate)
        self.years_weight = sum(weights.values())
        """The present value of 1 in every year."""
        self.weights = {year: weight / self.years_weight for year, weight in weights.items()}

    @classmethod
    def of_result(cls, case: Case, staging: Staging, source: str) -> Project:
        """For a result and a case that a user names."""
        years = [each.year for each in staging.stages]
        horizon = case.system.horizon
        project = cls(case, staging.fade_tables) if horizon and years == [*horizon.stages] else None
        if not project or any(key not in project.vintages.offers for key in staging.schedule):
            raise InputError(
                f"{source}: its stages ({', '.join(map(str, years))}) or what they build are not "
                "this case's. Name the case that it was sized for."
            )
        return project

    def changed(self, convert: Callable[[int, Case], Case]) -> Project:
        stages = {year: convert(year, case) for year, case in self._stages.items()}
        return Project(self.case, self.tables, stages)

    @cached_property
    def cases(self) -> dict[int, Case]:
        """For a sizing: with any duration that can stand, and the best retention."""
        return {
            year: Case(case.system.with_storage(self._opener(year)), case.days)
            for year, case in self._stages.items()
        }

    def settled(self, year: int, schedule: Sizes) -> tuple[Case, Sizes]:
        """The stage with this schedule's vintages as its offers, and what stands in it."""
        case, offers, standing = self.cases[year], dict[Investment, Storage | Candidate](), {}
        for key, offer in offers_of(case.system).items():
            own = self.vintages.standing(key, year)
            fleet = [(each, schedule[each.key]) for each in own if schedule.amount(each.key)]
            total = sum((size for _, size in fleet), Size())
            # With none, the terms are those on which one would be bought now.
            fleet = fleet or [(own[-1], own[-1].size(1))]
            if isinstance(offer, CandidateOffer):
                offers[key] = _mean_candidate(offer.terms, fleet)
                standing[key] = offer.size(total.count if key.is_counted else total.power_mw)
                continue
            offers[key] = store = _mean_storage(offer, fleet, own[-1], self.ends[year])
            size = Size.of_storage(store, total.count, total.energy_mwh / (total.power_mw or 1))
            left_mwh = case.system.economics.left_by_table(store, size.energy_mwh)
            standing[key] = replace(size, capacity_left_mwh=left_mwh)
        system = _with_offers(case.system, offers)
        return case.with_same_additions(system), Sizes.of(system, standing)

    def _opener(self, year: int) -> Callable[[str, Storage], Storage]:
        def opened(region: str, offer: Storage) -> Storage:
            fleet = self.vintages.standing(Investment(Kind.STORAGE, region, offer.name), year)
            hours = [
                h for it in fleet if isinstance(it.offer, Storage) for h in it.offer.durations_h
            ]
            terms = {
                "duration_h": [min(hours), max(hours)],
                "existing_mw": offer.existing_power_mw,
                "retention": {1: max(each.retention(self.ends[year]) for each in fleet)},
            }
            return offer.model_copy(update=terms)

        return opened


def _mean_storage(offer: Storage, fleet: _Fleet, newest: VintageOffer, end: int) -> Storage:
    """It costs a year what the vintages do. ``newest`` gives it its life."""
    total = sum((size for _, size in fleet), Size())
    by_energy = [(each, Size(energy_mwh=size.energy_mwh)) for each, size in fleet]
    by_power = [(each, Size(power_mw=size.power_mw)) for each, size in fleet]

    def price(parts: _Fleet) -> float:
        return sum(each.annuity * each.price(size) for each, size in parts) / newest.annuity

    def upkeep(parts: _Fleet) -> float:
        return sum(each.upkeep(size) for each, size in parts)

    left_mwh = sum(size.energy_mwh * each.retention(end) for each, size in fleet)
    growth = (1 + newest.economics.discount_rate) ** newest.life_years
    salvage = sum(each.salvage_credit(size) for each, size in fleet) * growth / newest.annuity
    old_mwh, old_mw = offer.existing_mwh, offer.existing_power_mw
    terms = {
        "energy_cost_per_mwh": price(by_energy) / total.energy_mwh,
        "power_cost_per_mw": price(by_power) / total.power_mw,
        "salvage_per_mwh": salvage / (left_mwh or 1),
        "fixed_om_per_mwh": (upkeep(by_energy) + old_mwh * offer.fixed_om_per_mwh)
        / (total.energy_mwh + old_mwh),
        "fixed_om_per_mw": (upkeep(by_power) + old_mw * offer.fixed_om_per_mw)
        / (total.power_mw + old_mw),
        "retention": {1: left_mwh / total.energy_mwh},
    }
    return offer.model_copy(update=terms)


def _mean_candidate(terms: Candidate, fleet: _Fleet) -> Candidate:
    yearly = sum(each.yearly_cost(size) for each, size in fleet)
    per_mw = yearly / sum(size.power_mw for _, size in fleet)
    newest = fleet[-1][0]
    mean = {"cost_per_mw": per_mw / (newest.annuity + terms.fixed_om_share)}
    return terms.model_copy(update=mean | {"life_years": newest.life_years})


def _with_offers(system: System, offers: Mapping[Investment, Storage | Candidate]) -> System:
    def replaced(part: BaseModel, key: Investment) -> BaseModel:
        return part.model_copy(update={"candidate": offers.get(key)})

    system = system.with_storage(
        lambda name, it: cast(Storage, offers[Investment(Kind.STORAGE, name, it.name)])
    )
    regions = {}
    for name, region in system.regions.items():
        renewables = {it: offers[Investment(Kind(it), name)] for it in region.candidates.offered}
        parts = {
            "thermal": [
                replaced(it, Investment(Kind.UNITS, name, it.name)) for it in region.thermal
            ],
            "candidates": region.candidates.model_copy(update=renewables),
        }
        regions[name] = region.model_copy(update=parts)
    links = [replaced(link, Investment(Kind.LINK, link.name)) for link in system.links]
    return system.model_copy(update={"regions": regions, "links": links})
