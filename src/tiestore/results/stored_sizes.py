"""Sizes as the fields ``storage`` and ``added`` of a stored result."""

from collections.abc import Iterator, Mapping
from math import isfinite, nan
from typing import Any

from tiestore.errors import InputError
from tiestore.results.investments import Investment, Kind, Size
from tiestore.results.sizes import Sizes

_ADDED = {Kind.UNITS: "units", Kind.LINK: "link_mw", Kind.WIND: "wind_mw", Kind.PV: "pv_mw"}


def stored_sizes(sizes: Sizes) -> dict[str, Any]:
    storage = {region: _stored(size) for region, size in sizes.storage_by_region.items()}
    for region, whole in storage.items():
        if len(parts := sizes.technologies(region)) > 1:
            whole["technologies"] = {name: _stored(size) for name, size in parts.items()}
    added: dict[str, Any] = {}
    for key, size in sizes.candidates.items():
        by_place = added.setdefault(_ADDED[key.kind], {})
        if key.is_counted:
            by_place.setdefault(key.place, {})[key.name] = size.count
        else:
            by_place[key.place] = size.power_mw
    return {"storage": storage} | ({"added": added} if added else {})


def read_sizes(content: Mapping[str, Any], source: str) -> Sizes:
    try:
        return Sizes(dict([*_stores(content), *_added(content)]), tuple(content.get("storage", {})))
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
        raise InputError(
            f"{source}: `storage` and `added` must hold sizes of 0 or more, with each region's "
            "modules, energy_mwh and power_mw. Build the plan again."
        ) from None


def _stored(size: Size) -> dict[str, Any]:
    existing = {"existing_mwh": size.existing_mwh, "existing_mw": size.existing_mw}
    return {
        "modules": size.count,
        "energy_mwh": size.energy_mwh,
        "power_mw": size.power_mw,
        "capacity_left_mwh": size.capacity_left_mwh,
        "at_max_modules": size.is_at_limit,
    } | (existing if size.existing_mwh else {})


def _stores(content: Mapping[str, Any]) -> Iterator[tuple[Investment, Size]]:
    years = (content.get("approval") or {}).get("regions", {})
    for region, whole in content.get("storage", {}).items():
        # A region's only technology is named nowhere but among its approval figures.
        names = list(years.get(region, {}).get("storage_cycles", [""]))
        if not names and whole["modules"]:
            names = [""]
        for name, part in whole.get("technologies", dict.fromkeys(names[:1], whole)).items():
            left_mwh = part.get("capacity_left_mwh")
            yield (
                Investment(Kind.STORAGE, region, name),
                Size(
                    count=round(_number(part["modules"])),
                    power_mw=_number(part["power_mw"]),
                    energy_mwh=_number(part["energy_mwh"]),
                    capacity_left_mwh=nan if left_mwh is None else _number(left_mwh),
                    existing_mw=_number(part.get("existing_mw", 0)),
                    existing_mwh=_number(part.get("existing_mwh", 0)),
                    is_at_limit=bool(part.get("at_max_modules")),
                ),
            )


def _added(content: Mapping[str, Any]) -> Iterator[tuple[Investment, Size]]:
    for kind, field in _ADDED.items():
        for place, amount in content.get("added", {}).get(field, {}).items():
            if kind == Kind.UNITS:
                for name, count in amount.items():
                    yield Investment(kind, place, name), Size(round(_number(count)), nan)
            else:
                yield Investment(kind, place), Size(power_mw=_number(amount))


def _number(given: Any) -> float:
    if not isfinite(number := float(given)):
        raise ValueError
    return number
