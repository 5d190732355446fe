"""The keys that only the questions about a whole history honour."""

from typing import TypeVar

from tiestore.schema.base import Section
from tiestore.schema.operator import Operator
from tiestore.schema.outages import Standard
from tiestore.schema.sales import Sale
from tiestore.schema.system import System

Part = TypeVar("Part", bound=Section)
_OF_ECONOMICS = ("lost_load_cost_per_mwh",)
_OF_REGIONS = ("candidates", "load_scale", "renewable_scale")
_OF_UNITS = ("notice_h", "outage", "candidate", "available", "dated_outages")
_OF_STORAGE = _OF_SUPPLIES = ("parts", "outage")
_OF_LINKS = ("poles", "outage", "candidate", "dated_outages")
_LONG_OBLIGATIONS = "obligations per week or month"


def without_history_keys(system: System) -> System:
    """All that the paper's method sees of a system. A kind that is only on offer goes whole."""
    system = system.system().with_storage(lambda _, offer: _reset(offer, _OF_STORAGE))
    regions = {}
    for name, region in system.regions.items():
        built = [kind for kind in region.thermal if kind.count or not kind.candidate]
        thermal = [_reset(kind, _OF_UNITS) for kind in built]
        parts = {
            group: [_reset(each, _OF_SUPPLIES) for each in getattr(region, group)]
            for group in ("fixed", "market")
        } | {"thermal": thermal, "sales": list(map(_within_a_day, region.sales))}
        regions[name] = _reset(region, _OF_REGIONS).model_copy(update=parts)
    return system.model_copy(
        update={
            "economics": _reset(system.economics, _OF_ECONOMICS),
            "regions": regions,
            "links": [_reset(link, _OF_LINKS) for link in system.links],
            "reliability": Standard(),
            "operator": Operator(),
            "horizon": None,
        }
    )


def keys_for_history_only(system: System) -> list[str]:
    """Those that are set, each named once."""
    regions = system.regions.values()
    parts: list[tuple[Section, tuple[str, ...]]] = [
        (system, ("horizon",)),
        (system.economics, _OF_ECONOMICS),
        (system.reliability, tuple(Standard.model_fields)),
        *((region, _OF_REGIONS) for region in regions),
        *((kind, _OF_UNITS) for region in regions for kind in region.thermal),
        *((offer, _OF_STORAGE) for region in regions for offer in region.technologies),
        *((each, _OF_SUPPLIES) for region in regions for each in (*region.fixed, *region.market)),
        *((link, _OF_LINKS) for link in system.links),
    ]
    found = (key for part, keys in parts for key in keys if getattr(part, key) != _unset(part, key))
    is_long = any(sale != _within_a_day(sale) for region in regions for sale in region.sales)
    return list(dict.fromkeys(found)) + [_LONG_OBLIGATIONS] * is_long


def _within_a_day(sale: Sale) -> Sale:
    kept = [each for each in sale.obligations if not each.needs_history]
    return sale.model_copy(update={"obligations": kept})


def _unset(part: Section, key: str) -> object:
    return type(part).model_fields[key].default


def _reset(part: Part, keys: tuple[str, ...]) -> Part:
    return part.model_copy(update={key: _unset(part, key) for key in keys})
