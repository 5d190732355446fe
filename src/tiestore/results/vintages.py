"""What each stage offers to build, for how long that stands, and what it costs a year."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from tiestore.results.investments import (
    CandidateOffer,
    Investment,
    Size,
    candidate_offers,
    storage_offers,
)
from tiestore.results.sizes import Sizes
from tiestore.results.staging import FadeTable, Vintage
from tiestore.schema.candidates import Candidate
from tiestore.schema.economics import Economics
from tiestore.schema.storage import Storage
from tiestore.schema.system import System

Offer = Storage | CandidateOffer


@dataclass(frozen=True)
class VintageOffer:
    """It keeps the terms of the stage that builds it. Amounts count modules or units, or MW."""

    investment: Investment
    year: int
    offer: Offer
    economics: Economics
    ends: Mapping[int, int]
    """By each stage that it stands in: the first year after that."""

    @property
    def key(self) -> Investment:
        return self.investment._replace(vintage=self.year)

    @property
    def life_years(self) -> int:
        return _life_years(self.offer, self.economics)

    @property
    def annuity(self) -> float:
        return self.economics.annuity_over(self.life_years)

    def size(self, amount: float, power_mw: float = 0.0) -> Size:
        """``power_mw`` counts only for storage whose duration is free."""
        if isinstance(offer := self.offer, CandidateOffer):
            return offer.size(max(amount, 0.0) + 0.0)
        mwh = round(amount) * offer.module_mwh
        return Size.of_storage(offer, round(amount), mwh / power_mw if power_mw > 0 else None)

    def retention(self, end: int) -> float:
        """As that year begins."""
        age = min(end - self.year, self.life_years)
        return self.offer.retention_at(age) if isinstance(self.offer, Storage) else 1.0

    def price(self, size: Size) -> float:
        if isinstance(self.offer, Storage):
            return size.price_at(self.offer)
        return size.power_mw * self.offer.terms.cost_per_mw

    def salvage(self, size: Size) -> float:
        per_mwh = self.offer.salvage_per_mwh if isinstance(self.offer, Storage) else 0.0
        return per_mwh * size.energy_mwh * self.retention(self.year + self.life_years)

    def upkeep(self, size: Size) -> float:
        if isinstance(self.offer, Storage):
            return size.upkeep_at(self.offer)
        return self.price(size) * self.offer.terms.fixed_om_share

    def salvage_credit(self, size: Size) -> float:
        """A year."""
        growth = (1 + self.economics.discount_rate) ** self.life_years
        return self.annuity * self.salvage(size) / growth

    def yearly_cost(self, size: Size) -> float:
        return self.annuity * self.price(size) - self.salvage_credit(size) + self.upkeep(size)

    def record(self, size: Size) -> Vintage:
        end = max(self.ends.values())
        years = range(self.year + 1, end + 1) if size.energy_mwh else ()
        return Vintage(
            year=self.year,
            kind=self.investment.kind.value,
            place=self.investment.place,
            name=self.investment.name,
            count=size.count,
            power_mw=size.power_mw,
            energy_mwh=size.energy_mwh,
            price=self.price(size),
            salvage=self.salvage(size),
            life_years=self.life_years,
            yearly_cost=self.yearly_cost(size),
            last_year=end - 1,
            left_mwh=[size.energy_mwh * self.retention(year) for year in years],
        )


class Vintages:
    """Those of a horizon. A *schedule* is a ``Sizes`` whose keys have a vintage."""

    def __init__(self, systems: Mapping[int, System], ends: Mapping[int, int]) -> None:
        """Both by a stage's first year."""
        self.systems, self.ends, self.first = systems, ends, min(systems)
        self.offers: dict[Investment, VintageOffer] = {}
        for year, system in systems.items():
            for key, offer in offers_of(system).items():
                life = _life_years(offer, system.economics)
                stands = {first: end for first, end in ends.items() if 0 <= first - year < life}
                each = VintageOffer(key, year, offer, system.economics, stands)
                self.offers[each.key] = each

    @classmethod
    def of(cls, system: System) -> Vintages:
        assert system.horizon
        return cls(system.stage_systems(), system.horizon.ends)

    def standing(self, investment: Investment, year: int) -> list[VintageOffer]:
        """The oldest first."""
        own = (self.offers[investment._replace(vintage=each)] for each in self.systems)
        return [each for each in own if year in each.ends]

    def most(self, vintage: VintageOffer) -> float:
        """The tightest limit of the stages that it stands in."""
        later = (self.offers[vintage.key._replace(vintage=year)] for year in vintage.ends)
        return min(limits(each.offer)[1] for each in later)

    def renewals(self, investment: Investment) -> list[int]:
        """The stages in which it is bought, if that is done only where none stands."""
        years: list[int] = []
        for year in self.systems:
            own = self.offers[investment._replace(vintage=year)]
            stands = any(each.year in years for each in self.standing(investment, year))
            years += [year] * bool(self.most(own) and not stands)
        return years

    def renewed(self, sizes: Sizes) -> Sizes:
        """The schedule that buys these in the first stage, and again as their lives end."""
        return self.within_limits(
            {
                key._replace(vintage=year): size
                for key, size in sizes.items()
                for year in self.renewals(key)
            }
        )

    def within_limits(self, wanted: Mapping[Investment, Size]) -> Sizes:
        """Stage by stage, each purchase is cut or topped up as far as what may stand requires."""
        schedule = Sizes()
        for key, vintage in self.offers.items():
            rooms, least = [], 0.0
            for year in vintage.ends:
                older = sum(
                    schedule.amount(it.key) for it in self.standing(vintage.investment, year)
                )
                fewest, most = limits(self.offers[key._replace(vintage=year)].offer)
                rooms.append(most - older)
                least = fewest - older if year == vintage.year else least
            size = wanted.get(key, Size())
            asked = size.count if key.is_counted else size.power_mw
            if (amount := min(max(asked, least), *rooms)) > 0:
                power_mw = size.power_mw * amount / (asked or 1)
                schedule = schedule.changed({key: vintage.size(amount, power_mw)})
        return schedule

    def records(self, schedule: Sizes) -> list[Vintage]:
        return [it.record(schedule[key]) for key, it in self.offers.items() if schedule.amount(key)]


def offers_of(system: System) -> dict[Investment, Offer]:
    return {**storage_offers(system), **candidate_offers(system)}


def limits(offer: Offer) -> tuple[float, float]:
    """On what stands."""
    return (offer.min_modules, offer.max_modules) if isinstance(offer, Storage) else (0, offer.most)


def with_fade_tables(system: System, tables: Sequence[FadeTable]) -> System:
    """Such storage keeps its ``ageing`` too, by which an operator prices its wear."""
    return system.with_storage(partial(_with_table, tables))


def _with_table(tables: Sequence[FadeTable], region: str, offer: Storage) -> Storage:
    own = [it.retention for it in tables if (it.region, it.technology) == (region, offer.name)]
    return offer.model_copy(update={"retention": own[0]}) if own and offer.ageing else offer


def _life_years(offer: Offer, economics: Economics) -> int:
    terms: Storage | Candidate = offer if isinstance(offer, Storage) else offer.terms
    return terms.life_years or economics.years
