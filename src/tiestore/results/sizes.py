"""What is built, whichever question chose it, and the system that results."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import isnan

import pandas as pd

from tiestore.errors import InputError
from tiestore.formats.case import Case
from tiestore.formats.scales import as_given
from tiestore.results.investments import (
    Investment,
    Kind,
    Size,
    candidate_offers,
    storage_offers,
)
from tiestore.schema.candidates import Candidates
from tiestore.schema.storage import Storage
from tiestore.schema.system import System


@dataclass(frozen=True, repr=False)
class Sizes(Mapping[Investment, Size]):
    """Every storage technology has a size. A candidate that has none is not built."""

    built: Mapping[Investment, Size] = field(default_factory=dict)
    regions: tuple[str, ...] = ()
    """All of the system's, since those with no storage are reported too."""

    @classmethod
    def of(cls, system: System, given: Mapping[Investment, Size] | None = None) -> Sizes:
        """Storage that is not given gets no module."""
        none = {key: Size.of_storage(offer, 0) for key, offer in storage_offers(system).items()}
        return cls({**none, **(given or {})}, tuple(system.regions))

    def __getitem__(self, key: Investment) -> Size:
        return self.built[key]

    def __iter__(self) -> Iterator[Investment]:
        return iter(self.built)

    def __len__(self) -> int:
        return len(self.built)

    def __repr__(self) -> str:
        return f"<Sizes: {self.describe() or 'nothing'}>"

    def _repr_html_(self) -> str:
        return str(self.table().to_html(index=False, na_rep=""))

    def standing(self, kind: Kind, place: str | None = None, name: str | None = None) -> Size:
        """Summed over vintages, and over places and names unless one is given."""
        parts = (
            size
            for key, size in self.items()
            if key.kind == kind and place in (None, key.place) and name in (None, key.name)
        )
        return sum(parts, Size())

    def amount(self, key: Investment) -> float:
        """In modules or units, or else in MW."""
        size = self.get(key, Size())
        return size.count if key.is_counted else size.power_mw

    @cached_property
    def storage(self) -> dict[tuple[str, str], Size]:
        """By region and technology."""
        stores = ((key.place, key.name) for key in self if key.kind == Kind.STORAGE)
        return {store: self.standing(Kind.STORAGE, *store) for store in stores}

    @property
    def storage_by_region(self) -> dict[str, Size]:
        return {name: self.standing(Kind.STORAGE, name) for name in self.regions}

    @property
    def storage_mwh(self) -> float:
        """All that is built."""
        return self.standing(Kind.STORAGE).energy_mwh

    @property
    def storage_mw(self) -> float:
        return self.standing(Kind.STORAGE).power_mw

    @property
    def candidates(self) -> dict[Investment, Size]:
        kinds = [kind for kind in Kind if kind != Kind.STORAGE]
        return {key: size for kind in kinds for key, size in self.items() if key.kind == kind}

    def technologies(self, region: str) -> dict[str, Size]:
        return {name: size for (place, name), size in self.storage.items() if place == region}

    def storage_label(self, region: str, technology: str) -> str:
        return f"{region} {technology}" if len(self.technologies(region)) > 1 else region

    def describe(self) -> str:
        """In one table cell."""
        stores = sorted(self.storage.items(), key=lambda each: each[0][0])
        parts = [f"{self.storage_label(*key)} {size.energy_mwh:.10g} MWh" for key, size in stores]
        parts += [
            f"{key.label} " + (f"{size.count} units" if key.is_counted else f"{amount:.4g} MW")
            for key, size in self.candidates.items()
            if (amount := self.amount(key))
        ]
        return "; ".join(parts)

    def table(self) -> pd.DataFrame:
        """A row for each investment."""
        rows = [
            (
                key.kind.value,
                key.place,
                key.name,
                size.count if key.is_counted else None,
                size.power_mw,
                size.energy_mwh if key.kind == Kind.STORAGE else None,
            )
            for key, size in self.items()
        ]
        columns = ["kind", "place", "name", "count", "power_mw", "energy_mwh"]
        return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns[3:], float))

    def changed(self, sizes: Mapping[Investment, Size]) -> Sizes:
        return replace(self, built={**self.built, **sizes})

    def with_capacity(self, left_mwh: Mapping[tuple[str, str], float]) -> Sizes:
        """``left_mwh`` is by region and technology."""
        return self.changed(
            {
                key: replace(size, capacity_left_mwh=float(left_mwh[key.place, key.name]))
                for key, size in self.items()
                if key.kind == Kind.STORAGE
            }
        )

    def for_system(self, system: System, source: str = "summary.json") -> Sizes:
        """The same sizes on this system's offers, which must be able to build them."""
        built = {
            key: self._on_offer(system, key.place, offer, source)
            for key, offer in storage_offers(system).items()
        }
        offers = candidate_offers(system)
        for key in self.candidates:
            if key in offers:
                built[key] = offers[key].size(self.amount(key))
            elif self.amount(key):
                raise InputError(
                    f"{source}: `added` builds what this system does not offer ({key.label}). "
                    "Name the case that it was sized for."
                )
        return Sizes.of(system, built)

    def _on_offer(self, system: System, region: str, offer: Storage, source: str) -> Size:
        own = self.technologies(region)
        size = own.get(offer.name)
        # A region's only technology is stored without its name.
        if len(own) <= 1 == len(system.regions[region].technologies) and region in self.regions:
            size = self.standing(Kind.STORAGE, region) if own else Size.of_storage(offer, 0)
        fresh = Size.of_storage(offer, size.count if size else 0)
        if size is None or abs(size.energy_mwh - fresh.energy_mwh) > 1e-6 * fresh.installed_mwh:
            raise InputError(
                f"{source}: it has no size in modules of {offer.module_mwh:g} MWh for "
                f"'{offer.name}' in region '{region}'. Name a solved plan of this system."
            )
        left_mwh = fresh.installed_mwh if isnan(size.capacity_left_mwh) else size.capacity_left_mwh
        return replace(fresh, power_mw=size.power_mw, capacity_left_mwh=left_mwh)

    def candidates_cost(self, system: System) -> float:
        """A year's."""
        offers = candidate_offers(system)
        return sum(
            system.economics.yearly_per_mw(offers[key].terms) * size.power_mw
            for key, size in self.candidates.items()
        )

    def built_system(self, system: System) -> System:
        """With everything that is built counted as existing, and nothing left to offer or scale."""

        def installed(region: str, offer: Storage) -> Storage:
            size = self.storage[region, offer.name]
            existing = {"existing_mwh": size.installed_mwh, "existing_mw": size.installed_mw}
            return offer.model_copy(update=existing | {"min_modules": 0, "max_modules": 0})

        system, regions, links = system.with_storage(installed), {}, []
        for name, region in system.regions.items():
            thermal = []
            for kind in region.thermal:
                count = kind.count + self.standing(Kind.UNITS, name, kind.name).count
                thermal.append(kind.model_copy(update={"count": count, "candidate": None}))
            settled = {"candidates": Candidates(), "load_scale": 1.0, "renewable_scale": 1.0}
            regions[name] = region.model_copy(update=settled | {"thermal": thermal})
        for link in system.links:
            more_mw = self.standing(Kind.LINK, link.name).power_mw
            limits = {
                "max_mw": link.max_mw + more_mw,
                "min_mw": link.min_mw - more_mw * (link.min_mw < 0),
            }
            links.append(link.model_copy(update=limits | {"candidate": None}))
        return system.model_copy(update={"regions": regions, "links": links})

    def growth(self, system: System, series: str) -> list[float]:
        """By sorted region: added ``wind`` or ``pv`` as a share of what is there."""
        offers = {
            name: region.candidates.offered.get(series) for name, region in system.regions.items()
        }
        return [
            self.standing(Kind(series), name).power_mw / offer.installed_mw
            if offer and offer.installed_mw
            else 0.0
            for name, offer in sorted(offers.items())
        ]

    def built_case(self, case: Case) -> Case:
        days = as_given(case.days).sortby("region")
        grows = self.standing(Kind.WIND).power_mw or self.standing(Kind.PV).power_mw
        if problem := grows and case.candidates_problem():
            raise InputError(problem)
        for series in ("wind", "pv"):
            if any(growth := self.growth(case.system, series)):
                more_mw = days[f"{series}_mw"].transpose(..., "region") * growth
                days = days.assign(
                    {name: days[name] + more_mw for name in ("renewable_mw", f"{series}_mw")}
                )
        return Case(self.built_system(case.system), days)
