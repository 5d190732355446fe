"""A stage's system, and the changes that a stage cannot make."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from tiestore.errors import InputError
from tiestore.schema.changes import with_changes

if TYPE_CHECKING:
    from tiestore.schema.system import System

_FOR_ALL = "it holds for the whole horizon. Set it in the study"
_ONE_HISTORY = (
    "all stages share one history and its forecasts. Use a region's load_scale or renewable_scale"
)
_REFUSED = {
    **dict.fromkeys(("history", "forecast", "intervals", "seed"), _ONE_HISTORY),
    **dict.fromkeys(("horizon", "solver", "operator", "extra_functionality"), _FOR_ALL),
    **dict.fromkeys(("name", "scenarios", "designs", "sizing", "adequacy", "finance"), _FOR_ALL),
    **dict.fromkeys(("confidence", "studies", "typical_days", "existing_capital"), _FOR_ALL),
}
_SAME_PARTS = "every stage has the same parts. Give the study all of them, and set a size to 0"
_ONE_FLEET = "all vintages run as one. Offer a second kind under another name"


def stage_system(study: System, year: int, changes: Mapping[str, Any]) -> System:
    source = f"horizon.stages.{year}"
    for key in changes:
        if reason := _REFUSED.get(re.split(r"[.\[]", key)[0]):
            raise InputError(f"{source}: {key}: a stage cannot change this, because {reason}.")
    stage = with_changes(study, changes, source) if changes else study
    for (key, before, reason), (_, after, _) in zip(_fixed(study), _fixed(stage), strict=True):
        if before != after:
            raise InputError(f"{source}: {key}: a stage cannot change this, because {reason}.")
    return stage


def _fixed(system: System) -> Iterator[tuple[str, Any, str]]:
    """Each key with its value and the reason. A list's names come before its items' keys."""
    yield "economics.discount_rate", system.economics.discount_rate, _FOR_ALL
    yield "regions", list(system.regions), _SAME_PARTS
    yield "links", [(it.name, it.source, it.target) for it in system.links], _SAME_PARTS
    for link in system.links:
        yield f"links.{link.name}.candidate", link.candidate is None, _SAME_PARTS
    for name, region in system.regions.items():
        key = f"regions.{name}"
        yield f"{key}.network.file", region.network and region.network.file, _FOR_ALL
        yield f"{key}.storage", [each.name for each in region.technologies], _SAME_PARTS
        for group in ("thermal", "fixed", "hydro", "market", "sales"):
            yield f"{key}.{group}", [each.name for each in getattr(region, group)], _SAME_PARTS
        yield f"{key}.candidates", list(region.candidates.offered), _SAME_PARTS
        for series, terms in region.candidates.offered.items():
            yield f"{key}.candidates.{series}.installed_mw", terms.installed_mw, _ONE_HISTORY
        for offer in region.technologies:
            yield f"{key}.storage.{offer.name}.module_mwh", offer.module_mwh, _ONE_FLEET
            reason = "one first pass measures its wear. Use `retention`, which each vintage keeps"
            yield f"{key}.storage.{offer.name}.ageing", offer.ageing, reason
        for kind in region.thermal:
            yield f"{key}.thermal.{kind.name}.candidate", kind.candidate is None, _SAME_PARTS
            yield f"{key}.thermal.{kind.name}.max_mw", kind.candidate and kind.max_mw, _ONE_FLEET
        for sale in region.sales:
            reason = "every stage has the same obligations. Set a share to 0"
            yield f"{key}.sales.{sale.name}.obligations", len(sale.obligations), reason
