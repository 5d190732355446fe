"""Find the places in a config that a key such as ``regions.*.storage.module_mwh`` names."""

import re
from dataclasses import dataclass
from typing import Any, get_args, get_origin

from pydantic import BaseModel

from tiestore.errors import suggest

EVERY = "*"
# A name that is new to one of these is far more likely misspelt than meant.
_CLOSED_MAPPINGS = ("regions", "files", "link_buses")
_FIRST_STEP = re.compile(r"\[([^\]]+)\]|([^.\[]+)")


class _AbsentError(ValueError):
    """Below a ``*``, whatever lacks the rest of the key is passed over."""


@dataclass(frozen=True)
class Place:
    path: tuple[str | int, ...]
    value: Any
    """None if the config leaves it out."""
    annotation: Any = None
    is_matched: bool = False
    """Whether a ``*`` led here."""

    @property
    def key(self) -> str:
        steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.path)
        return "".join(steps).removeprefix(".")

    def takes(self, container: type) -> bool:
        return any(get_origin(each) is container for each in _alternatives(self.annotation))

    @property
    def has_parts(self) -> bool:
        """Whether keys given under it change parts of it, and do not replace it."""
        is_items = isinstance(self.value, list) and any(
            isinstance(each, BaseModel) for each in self.value
        )
        return is_items or isinstance(self.value, BaseModel | dict)


def find_places(start: Place, key: str) -> list[Place]:
    """Raises ValueError, with the nearest valid name, if there is none."""
    if not key:
        return [start]
    parts = _parts(start)
    name, rest = _first_step(key, list(parts))
    if name != EVERY or EVERY in parts:
        if name not in parts and isinstance(start.value, list) and _is_field(start.value, name):
            return find_places(_only_item(start, key), key)
        return find_places(parts.get(name) or _new_place(start, name, list(parts)), rest)
    found, absent = [], [_AbsentError(f"{start.key} is empty, so '*' matches nothing.")]
    for each in _items(start):
        try:
            found += find_places(Place(each.path, each.value, each.annotation, True), rest)
        except _AbsentError as error:
            absent.append(error)
    if not found:
        raise max(reversed(absent), key=lambda error: "Did you mean" in str(error))
    return found


def read_at(config: BaseModel, path: tuple[str | int, ...]) -> Any:
    node: Any = config.model_dump()
    for step in path:
        node = node[step]
    return node


def write_at(content: dict[str, Any], path: tuple[str | int, ...], value: Any) -> None:
    node: Any = content
    for step in path[:-1]:
        if isinstance(node, dict) and node.get(step) is None:
            node[step] = {}
        node = node[step]
    node[path[-1]] = value


def _alternatives(annotation: Any) -> list[Any]:
    if get_origin(annotation) in (list, dict):
        return [annotation]
    return [annotation, *(each for inner in get_args(annotation) for each in _alternatives(inner))]


def _below(place: Place, step: str | int, value: Any, annotation: Any = None) -> Place:
    return Place((*place.path, step), value, annotation, place.is_matched)


def _items(place: Place) -> list[Place]:
    """A single storage technology counts as a list of one."""
    if isinstance(place.value, list):
        return [_below(place, index, each) for index, each in enumerate(place.value)]
    if isinstance(place.value, dict):
        return [_below(place, name, each) for name, each in place.value.items()]
    if isinstance(place.value, BaseModel) and place.takes(list):
        return [Place(place.path, place.value, None, place.is_matched)]
    if place.value is None:
        return []
    raise ValueError(f"{place.key or 'the top level'} has no named items for '*' to match.")


def _parts(place: Place) -> dict[str, Place]:
    value = place.value
    if isinstance(value, dict):
        return {str(each.path[-1]): each for each in _items(place)}
    parts = {}
    if isinstance(value, list) or (isinstance(value, BaseModel) and place.takes(list)):
        items = _items(place)
        parts = {str(index): each for index, each in enumerate(items)}
        parts |= {each.value.name: each for each in items if hasattr(each.value, "name")}
    if isinstance(value, BaseModel):
        for name, field in type(value).model_fields.items():
            step = field.alias or name
            parts[step] = _below(place, step, getattr(value, name), field.annotation)
    return parts


def _first_step(key: str, names: list[str]) -> tuple[str, str]:
    """A name may itself hold dots or brackets, so the longest known one comes first."""
    for name in sorted(names, key=len, reverse=True):
        for written in (name, f"[{name}]"):
            if key == written or key.startswith((f"{written}.", f"{written}[")):
                return name, key.removeprefix(written).removeprefix(".")
    if not (step := _FIRST_STEP.match(key)):
        raise ValueError("this is no key. Write it like links[0].max_mw or links.hvdc.max_mw.")
    return step[1] or step[2], key[step.end() :].removeprefix(".")


def _is_field(items: list[Any], name: str) -> bool:
    return any(isinstance(each, BaseModel) and name in each.model_dump() for each in items[:1])


def _only_item(place: Place, key: str) -> Place:
    first, *others = _items(place)
    if others:
        names = ", ".join(each.name for each in place.value)
        raise ValueError(
            f"{place.key} lists several ({names}). Name one, as in "
            f"{place.path[-1]}.{first.value.name}.{key}, or all with {place.path[-1]}.*.{key}."
        )
    return first


def _new_place(place: Place, name: str, known: list[str]) -> Place:
    value = place.value
    if isinstance(value, dict) and place.path[-1] not in _CLOSED_MAPPINGS:
        return _below(place, name, None)
    if value is None and not place.is_matched:
        # The schema checks a section that a scenario brings in.
        return _below(place, name, None)
    if value is None or value in ([], {}):
        raise _AbsentError(f"the study has no {place.key}. Give all of it, or correct the key.")
    if not known:
        raise ValueError(f"{place.key} is one value, and has no '{name}' under it.")
    if isinstance(value, list) and place.has_parts and len(value) == 1:
        known = [*known, *value[0].model_dump()]
    raise _AbsentError(f"{place.key or 'a config'} has no '{name}'. {suggest(name, known)}")
