"""What is built, whichever question chose it, and the system that results."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Self

from tiestore.errors import InputError
from tiestore.formats.case import Case
from tiestore.schema.candidates import Candidates, Investment
from tiestore.schema.storage import Storage
from tiestore.schema.system import System


@dataclass(frozen=True)
class StoreSize:
    modules: int
    power_mw: float
    """Built, on top of what exists."""
    capacity_left_mwh: float
    """What ageing leaves of all that is installed."""

    @classmethod
    def of(
        cls, offer: Storage, modules: int, duration_h: float | None = None, left: float = 1.0
    ) -> Self:
        """``left`` is the share of the installed energy that ageing leaves."""
        built_mwh = modules * offer.module_mwh
        duration_h = min(max(duration_h or 0.0, offer.durations_h[0]), offer.durations_h[1])
        return cls(modules, built_mwh / duration_h, left * (built_mwh + offer.existing_mwh))


@dataclass(frozen=True)
class Sizes:
    storage: dict[tuple[str, str], StoreSize]
    """By region and technology."""
    added: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Candidates: ``units`` by region and kind, ``link_mw`` by link, ``wind_mw`` and ``pv_mw`` by
    region."""

    @classmethod
    def of_summary(
        cls, system: System, summary: dict[str, Any], source: str = "summary.json"
    ) -> Self:
        storage = {}
        for name, region in system.regions.items():
            for offer in region.technologies:
                try:
                    size = summary["storage"][name]
                    if len(region.technologies) > 1 or "technologies" in size:
                        size = size["technologies"][offer.name]
                    installed_mwh = size["modules"] * offer.module_mwh + offer.existing_mwh
                    left_mwh = float(size.get("capacity_left_mwh", installed_mwh))
                    storage[name, offer.name] = StoreSize(
                        int(size["modules"]), float(size["power_mw"]), left_mwh
                    )
                    fits = (
                        abs(size["energy_mwh"] - size["modules"] * offer.module_mwh)
                        <= 1e-6 * installed_mwh
                    )
                except (KeyError, TypeError, ValueError):
                    fits = False
                if not fits:
                    raise InputError(
                        f"{source}: it has no size in modules of {offer.module_mwh:g} MWh for "
                        f"'{offer.name}' in region '{name}'. Name a solved plan of this system."
                    )
        sizes = cls(storage, summary.get("added", {}))
        try:
            sizes.added_cost(system)
        except (AttributeError, KeyError, TypeError):
            raise InputError(
                f"{source}: `added` builds what this system does not offer. Name the case that "
                "it was sized for."
            ) from None
        return sizes

    def added_cost(self, system: System) -> float:
        """A year's cost of the candidates that are built."""
        cost, regions = 0.0, system.regions
        links = {link.name: link.candidate for link in system.links}
        for name, counts in self.added.get("units", {}).items():
            for kind_name, count in counts.items():
                if count:
                    kind = {each.name: each for each in regions[name].thermal}[kind_name]
                    cost += _yearly(system, kind.candidate, count * kind.max_mw)
        for name, added_mw in self.added.get("link_mw", {}).items():
            cost += added_mw and _yearly(system, links[name], added_mw)
        for series in ("wind", "pv"):
            for name, added_mw in self.added.get(f"{series}_mw", {}).items():
                offered = regions[name].candidates.offered
                cost += added_mw and _yearly(system, offered[series], added_mw)
        return cost

    def summary(self, system: System) -> dict[str, Any]:
        """The fields ``storage`` and, if any candidate is on offer, ``added``."""
        storage = {}
        for name, region in system.regions.items():
            parts = {
                each.name: _describe(each, self.storage[name, each.name])
                for each in region.technologies
            }
            keys = dict.fromkeys(["modules", "energy_mwh", "power_mw", "capacity_left_mwh"])
            keys |= dict.fromkeys(key for part in parts.values() for key in part)
            storage[name] = {key: sum(part.get(key, 0) for part in parts.values()) for key in keys}
            storage[name]["at_max_modules"] = bool(storage[name].get("at_max_modules"))
            if len(parts) > 1:
                storage[name]["technologies"] = parts
        return {"storage": storage} | ({"added": self.added} if self.added else {})

    def built_system(self, system: System) -> System:
        """With everything that is built counted as existing, and nothing left on offer."""

        def installed(region: str, offer: Storage) -> Storage:
            size = self.storage[region, offer.name]
            return offer.model_copy(
                update={
                    "existing_mwh": offer.existing_mwh + size.modules * offer.module_mwh,
                    "existing_mw": offer.existing_power_mw + size.power_mw,
                    "min_modules": 0,
                    "max_modules": 0,
                }
            )

        system, regions, links = system.with_storage(installed), {}, []
        for name, region in system.regions.items():
            more = self.added.get("units", {}).get(name, {})
            thermal = [
                kind.model_copy(
                    update={"count": kind.count + more.get(kind.name, 0), "candidate": None}
                )
                for kind in region.thermal
            ]
            regions[name] = region.model_copy(
                update={"thermal": thermal, "candidates": Candidates()}
            )
        for link in system.links:
            more_mw = self.added.get("link_mw", {}).get(link.name, 0.0)
            limits = {
                "max_mw": link.max_mw + more_mw,
                "min_mw": link.min_mw - more_mw * (link.min_mw < 0),
            }
            links.append(link.model_copy(update=limits | {"candidate": None}))
        return system.model_copy(update={"regions": regions, "links": links})

    def growth(self, system: System, series: str) -> list[float]:
        """By sorted region: added ``wind`` or ``pv`` as a share of what is there."""
        added_mw = self.added.get(f"{series}_mw", {})
        offers = {
            name: region.candidates.offered.get(series) for name, region in system.regions.items()
        }
        return [
            added_mw.get(name, 0.0) / offer.installed_mw if offer and offer.installed_mw else 0.0
            for name, offer in sorted(offers.items())
        ]

    def built_case(self, case: Case) -> Case:
        days = case.days.sortby("region")
        grows = any(mw for key in ("wind_mw", "pv_mw") for mw in self.added.get(key, {}).values())
        if problem := grows and case.candidates_problem():
            raise InputError(problem)
        for series in ("wind", "pv"):
            if any(growth := self.growth(case.system, series)):
                more_mw = days[f"{series}_mw"].transpose(..., "region") * growth
                days = days.assign(
                    {name: days[name] + more_mw for name in ("renewable_mw", f"{series}_mw")}
                )
        return Case(self.built_system(case.system), days)

    def with_capacity(self, left_mwh: dict[tuple[str, str], float]) -> Self:
        storage = {
            key: replace(size, capacity_left_mwh=left_mwh[key])
            for key, size in self.storage.items()
        }
        return replace(self, storage=storage)


def _yearly(system: System, offer: Investment | None, added_mw: float) -> float:
    if offer is None:
        raise KeyError
    return system.economics.yearly_per_mw(offer) * added_mw


def _describe(offer: Storage, size: StoreSize) -> dict[str, Any]:
    existing = {"existing_mwh": offer.existing_mwh, "existing_mw": offer.existing_power_mw}
    return {
        "modules": size.modules,
        "energy_mwh": size.modules * offer.module_mwh,
        "power_mw": size.power_mw,
        "capacity_left_mwh": size.capacity_left_mwh,
        "at_max_modules": offer.min_modules < size.modules == offer.max_modules,
    } | (existing if offer.existing_mwh else {})
