"""The sizes that a design names, checked against what a system offers."""

from collections.abc import Iterator
from math import floor, isclose

from tiestore.errors import InputError, suggest
from tiestore.results.investments import (
    Investment,
    Kind,
    Size,
    candidate_offers,
    storage_offers,
)
from tiestore.results.sizes import Sizes
from tiestore.results.vintages import Vintages
from tiestore.schema.designs import Design, NewStorage, Purchases
from tiestore.schema.storage import Storage
from tiestore.schema.system import System

# MW are often quoted to three digits.
_DURATION_TOLERANCE = 0.005


def design_sizes(design: Design, system: System, source: str) -> Sizes:
    """``source`` names the design in messages. One with ``stages`` gives a schedule."""
    if design.stages is not None:
        return _schedule(design, system, source)
    return _bought(design, next(iter(system.stage_systems().values()), system), source)


def _schedule(design: Design, system: System, source: str) -> Sizes:
    if system.horizon is None:
        raise InputError(f"{source}.stages: the study has no `horizon`. Add one, or remove this.")
    vintages, wanted = Vintages.of(system), dict[Investment, Size]()
    stages = {year: (it, f"{source}.stages.{year}") for year, it in (design.stages or {}).items()}
    if any(getattr(design, key) for key in Purchases.model_fields):
        if vintages.first in stages:
            raise InputError(
                f"{source}: both its own keys and stages.{vintages.first} say what is bought "
                "first. Keep one."
            )
        stages[vintages.first] = design, source
    for year, (purchases, where) in stages.items():
        if year not in vintages.systems:
            years = ", ".join(map(str, vintages.systems))
            raise InputError(f"{where}: no stage starts then. Give one of {years}.")
        free = vintages.systems[year].with_storage(
            lambda _, offer: offer.model_copy(update={"min_modules": 0})
        )
        bought = _bought(purchases, free, where)
        wanted |= {key._replace(vintage=year): size for key, size in bought.items()}
    schedule = vintages.within_limits(wanted)
    for key in wanted:
        if Sizes(wanted).amount(key) > schedule.amount(key) * (1 + 1e-9):
            raise InputError(
                f"{stages[key.vintage or 0][1]}: with this, more of {key.label} would stand than "
                "is on offer. Buy less, or raise its max_modules, max_units or max_mw."
            )
    return Sizes({**wanted, **schedule})


def _bought(design: Purchases, system: System, source: str) -> Sizes:
    stores, offers = storage_offers(system), candidate_offers(system)
    built = {key: Size.of_storage(offer, offer.min_modules) for key, offer in stores.items()}
    for region, own in design.storage.items():
        for name, given in own.items() if isinstance(own, dict) else [("", own)]:
            where = f"{source}.storage.{region}.{name}".removesuffix(".")
            key = find_storage(system, region, name, where)
            built[key] = _within_offer(stores[key], given, where)
    built |= {key: offer.size(0) for key, offer in offers.items()}
    for path, key, amount in _candidates(design):
        if key not in offers:
            alike = [each.label for each in offers if each.kind == key.kind]
            fix = suggest(key.label, alike) if alike else "Describe it as a candidate first."
            raise InputError(f"{source}.{path}: {key.label} is not on offer. {fix}")
        if amount > offers[key].most:
            limit = "max_units" if key.is_counted else "max_mw"
            raise InputError(
                f"{source}.{path}: {amount:g} is more than the {offers[key].most:g} on offer. "
                f"Lower it, or raise the candidate's {limit}."
            )
        built[key] = offers[key].size(amount)
    return Sizes.of(system, built)


def find_storage(system: System, region: str, name: str, where: str) -> Investment:
    """With no ``name``, the only technology that the region offers."""
    if region not in system.regions:
        raise InputError(
            f"{where}: there is no region '{region}'. {suggest(region, system.regions)}"
        )
    offers = {offer.name: offer for offer in system.regions[region].technologies}
    if not offers:
        raise InputError(f"{where}: regions.{region}.storage is missing. Describe its battery.")
    if not name:
        name, *others = [each for each in offers if offers[each].max_modules] or offers
        if others:
            raise InputError(
                f"{where}: the region has several technologies. Name one of "
                f"{', '.join([name, *others])}."
            )
    if name not in offers:
        raise InputError(f"{where}: there is no technology '{name}'. {suggest(name, offers)}")
    return Investment(Kind.STORAGE, region, name)


def storage_size(offer: Storage, given: NewStorage, where: str) -> Size:
    """With no MW given, a free duration is taken at its shortest."""
    mwh, mw, (shortest_h, longest_h) = given.energy_mwh, given.power_mw, offer.durations_h
    modules = mwh / offer.module_mwh
    if not isclose(modules, round(modules), abs_tol=1e-9):
        below = floor(modules) * offer.module_mwh
        raise InputError(
            f"{where}: storage comes in modules of {offer.module_mwh:g} MWh. Give a multiple, such "
            f"as {below:.10g} or {below + offer.module_mwh:.10g}, or change module_mwh."
        )
    least_mw, most_mw = mwh / longest_h, mwh / shortest_h
    slack = 1 + _DURATION_TOLERANCE
    if mw is not None and not least_mw / slack <= mw <= most_mw * slack:
        allowed = " to ".join(dict.fromkeys(f"{each:.6g}" for each in (least_mw, most_mw)))
        raise InputError(
            f"{where}: its duration_h gives {mwh:.10g} MWh a power of {allowed} MW, not {mw:.6g}. "
            "Change the MW, or give duration_h a range that holds it."
        )
    return Size.of_storage(offer, round(modules), mwh / mw if mw else None)


def _within_offer(offer: Storage, given: NewStorage, where: str) -> Size:
    """The bound covers only such sizes, so only they can be compared with it."""
    size = storage_size(offer, given, where)
    if size.count and offer.has_free_duration and given.power_mw is None:
        raise InputError(f"{where}: its duration_h is a range, so the MW are open. Add power_mw.")
    if not offer.min_modules <= size.count <= offer.max_modules:
        raise InputError(
            f"{where}: that is {size.count} modules, and {offer.min_modules} to "
            f"{offer.max_modules} are on offer. Change energy_mwh, min_modules or max_modules."
        )
    return size


def _candidates(design: Purchases) -> Iterator[tuple[str, Investment, float]]:
    for region, kinds in design.units.items():
        for name, count in kinds.items():
            yield f"units.{region}.{name}", Investment(Kind.UNITS, region, name), count
    for kind in (Kind.WIND, Kind.PV, Kind.LINK):
        for place, mw in getattr(design, f"{kind}_mw").items():
            yield f"{kind}_mw.{place}", Investment(kind, place), mw
