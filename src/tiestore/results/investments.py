"""Everything that can be built has one key, one offer and one type of size."""

from __future__ import annotations

from dataclasses import astuple, dataclass
from enum import StrEnum
from typing import NamedTuple

from tiestore.schema.candidates import Candidate
from tiestore.schema.storage import Storage
from tiestore.schema.system import System


class Kind(StrEnum):
    STORAGE = "storage"
    UNITS = "units"
    WIND = "wind"
    PV = "pv"
    LINK = "link"


class Investment(NamedTuple):
    kind: Kind
    place: str
    """A region, or a link's name."""
    name: str = ""
    """A storage technology, or a kind of unit."""
    vintage: int | None = None
    """The year in which it is built; None if all is built at the start."""

    @property
    def is_counted(self) -> bool:
        """Whether it comes in modules or units. All else is built by the MW."""
        return self.kind in (Kind.STORAGE, Kind.UNITS)

    @property
    def label(self) -> str:
        forms = {Kind.WIND: "{} wind", Kind.PV: "{} PV", Kind.LINK: "link {}"}
        return forms.get(self.kind, "{} {}").format(self.place, self.name).strip()


@dataclass(frozen=True)
class Size:
    """What is built of one investment. A figure that a stored result lacks is NaN."""

    count: int = 0
    """Modules or units."""
    power_mw: float = 0.0
    energy_mwh: float = 0.0
    capacity_left_mwh: float = 0.0
    """What ageing leaves of all the storage, new and existing."""
    existing_mw: float = 0.0
    existing_mwh: float = 0.0
    is_at_limit: bool = False
    """Whether it is the most on offer, though less was allowed."""

    @classmethod
    def of_storage(
        cls, offer: Storage, modules: int, duration_h: float | None = None, left: float = 1.0
    ) -> Size:
        """``left`` is the share of the installed energy that ageing leaves."""
        built_mwh = modules * offer.module_mwh
        duration_h = min(max(duration_h or 0.0, offer.durations_h[0]), offer.durations_h[1])
        return cls(
            count=modules,
            power_mw=float(built_mwh / duration_h),
            energy_mwh=built_mwh,
            capacity_left_mwh=left * (built_mwh + offer.existing_mwh),
            existing_mw=offer.existing_power_mw,
            existing_mwh=offer.existing_mwh,
            is_at_limit=offer.min_modules < modules == offer.max_modules,
        )

    @property
    def installed_mw(self) -> float:
        return self.existing_mw + self.power_mw

    @property
    def installed_mwh(self) -> float:
        return self.existing_mwh + self.energy_mwh

    def price_at(self, offer: Storage) -> float:
        """To buy the storage that is built."""
        return offer.energy_cost_per_mwh * self.energy_mwh + offer.power_cost_per_mw * self.power_mw

    def upkeep_at(self, offer: Storage) -> float:
        """Its fixed O&M, a year."""
        return offer.fixed_om_per_mwh * self.energy_mwh + offer.fixed_om_per_mw * self.power_mw

    def __add__(self, other: Size) -> Size:
        *sums, at_limit = (a + b for a, b in zip(astuple(self), astuple(other), strict=True))
        return Size(*sums, is_at_limit=bool(at_limit))  # type: ignore[misc]


@dataclass(frozen=True)
class CandidateOffer:
    """Units, link MW, wind or PV. Its amounts count units, or else MW."""

    investment: Investment
    terms: Candidate
    most: float
    mw_each: float = 1.0

    def size(self, amount: float) -> Size:
        count = round(amount) if self.investment.is_counted else 0
        power_mw = count * self.mw_each if self.investment.is_counted else float(amount)
        return Size(count, power_mw, is_at_limit=0 < self.most <= amount)


def storage_offers(system: System) -> dict[Investment, Storage]:
    """In the order of the file."""
    return {
        Investment(Kind.STORAGE, name, offer.name): offer
        for name, region in system.regions.items()
        for offer in region.technologies
    }


def candidate_offers(system: System) -> dict[Investment, CandidateOffer]:
    """Units, then each region's wind and PV, then links."""
    regions = sorted(system.regions.items())
    units = [
        CandidateOffer(Investment(Kind.UNITS, name, kind.name), terms, terms.max_units, kind.max_mw)
        for name, region in regions
        for kind in region.thermal
        if (terms := kind.candidate)
    ]
    renewables = [
        CandidateOffer(Investment(Kind(series), name), each, each.max_mw)
        for name, region in regions
        for series, each in region.candidates.offered.items()
    ]
    links = [
        CandidateOffer(Investment(Kind.LINK, link.name), link.candidate, link.candidate.max_mw)
        for link in system.links
        if link.candidate
    ]
    return {offer.investment: offer for offer in (*units, *renewables, *links)}
