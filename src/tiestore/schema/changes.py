"""Changed keys, as scenarios and stages write them, and the section that results."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import permutations
from typing import Any, TypeVar

from pydantic import BaseModel

from tiestore.errors import InputError, suggest
from tiestore.schema.base import read_number
from tiestore.schema.key_paths import Place, find_places, write_at
from tiestore.schema.reading import validate

Changed = TypeVar("Changed", bound=BaseModel)

MAX_SCENARIOS = 200
_RANGE_KEYS = ("values", "times", "from", "to", "step")
_FIXED = {
    ("name",): "all scenarios belong to one study",
    ("scenarios",): "scenarios do not nest",
    ("designs",): "designs are judged in the study itself",
    ("economics", "currency"): "costs are compared in one currency",
}


@dataclass(frozen=True)
class Change:
    key: str
    places: list[Place]
    values: list[Any]
    is_range: bool = False
    is_factor: bool = False

    def value(self, index: int) -> Any:
        return self.values[index if self.is_range else 0]

    def describe(self, index: int) -> str:
        return f"{self.key} {'×' if self.is_factor else '='} {as_text(self.value(index))}"


def with_changes(original: Changed, given: Mapping[str, Any], source: str = "changes") -> Changed:
    """A system or a config, changed as by one scenario."""
    if not isinstance(given, Mapping):
        raise InputError(f"{source}: expected keys with their new values, not {given!r:.60}.")
    try:
        changes = list(read_changes(Place((), original), "", dict(given)))
        if ranges := [change.key for change in changes if change.is_range]:
            raise ValueError(f"{ranges[0]}: this is a range. Give one value, or loop over them.")
        check_apart(changes)
    except ValueError as error:
        raise InputError(f"{source}: {error}") from None
    return validate(type(original), changed_content(original, changes, 0), source)


def read_changes(start: Place, written: str, given: dict[Any, Any]) -> Iterator[Change]:
    for key, value in given.items():
        full_key = f"{written}.{key}".removeprefix(".")
        try:
            places = find_places(start, full_key)
            has_parts = isinstance(value, dict) and _all_have_parts(places)
            if not has_parts:
                _check_may_change(places)
                yield _read_change(full_key, places, value)
        except ValueError as error:
            raise ValueError(f"{full_key}: {error}") from None
        if has_parts:
            yield from read_changes(start, full_key, value)


def _all_have_parts(places: list[Place]) -> bool:
    lacking = [each.key for each in places if not each.has_parts]
    if 0 < len(lacking) < len(places):
        raise ValueError(
            f"the study has this in some places, but not at {lacking[0]}. Name each place, or "
            "write the whole key with dots to change only those that have it."
        )
    return not lacking


def _check_may_change(places: list[Place]) -> None:
    for path, reason in _FIXED.items():
        if any(place.path[: len(path)] == path for place in places):
            raise ValueError(f"a scenario cannot set this, because {reason}. Remove it.")


def _read_change(key: str, places: list[Place], given: Any) -> Change:
    if isinstance(given, list) and not any(each.takes(list) or each.has_parts for each in places):
        return Change(key, places, _range_values(given), is_range=True)
    is_number = any(isinstance(each.value, int | float) and not each.takes(dict) for each in places)
    if not (isinstance(given, dict) and (is_number or given.keys() & set(_RANGE_KEYS))):
        return Change(key, places, [given])
    if list(given) != ["times"]:
        return Change(key, places, _range_values(given), is_range=True)
    is_range = isinstance(given["times"], list | dict)
    factors = _range_values(given["times"]) if is_range else [given["times"]]
    for place in places:
        numbers = place.value if isinstance(place.value, list) else [place.value]
        if not numbers or any(type(each) not in (int, float) for each in numbers):
            raise ValueError(
                f"the study has no number at {place.key} for `times` to multiply. Give the values "
                "themselves, or set one in the study."
            )
    return Change(key, places, [_number(each) for each in factors], is_range, is_factor=True)


def _range_values(given: list[Any] | dict[str, Any]) -> list[Any]:
    if isinstance(given, dict):
        for key in given:
            if key not in _RANGE_KEYS:
                raise ValueError(f"a range has no key '{key}'. {suggest(key, _RANGE_KEYS)}")
        if set(given) - {"step"} == {"from", "to"}:
            return _steps(*(_number(given[key]) for key in ("from", "to", "step") if key in given))
        if list(given) != ["values"] or not isinstance(given["values"], list):
            raise ValueError(
                "write a range as [1, 2, 5], {from: 1, to: 5, step: 2} or {times: [0.5, 2]}."
            )
    values = given["values"] if isinstance(given, dict) else given
    if not values or any(isinstance(each, list | dict) for each in values):
        raise ValueError("a range lists one or more plain values, such as [1, 2, 5].")
    return values


def _steps(first: float, last: float, step: float | None = None) -> list[float]:
    """Both ends are always included."""
    step = last - first if step is None else step
    if last <= first or step <= 0:
        raise ValueError("a range needs `to` above `from`, and a `step` above 0.")
    count = (last - first) / step
    if count >= MAX_SCENARIOS:
        raise ValueError(f"this makes over {MAX_SCENARIOS} scenarios. Use a larger step.")
    inner = (_rounded(first + index * step) for index in range(int(count) + 1))
    return [*(each for each in inner if each < last), last]


def check_apart(changes: list[Change]) -> None:
    for one, other in permutations(changes, 2):
        outer = {place.path for place in one.places}
        if any(each.path[:n] in outer for each in other.places for n in range(len(each.path))):
            raise ValueError(f"{other.key} lies inside {one.key}, which is replaced. Keep one.")


def changed_content(original: BaseModel, changes: list[Change], index: int) -> dict[str, Any]:
    content = original.model_dump()
    for change in changes:
        value = change.value(index)
        for place in change.places:
            write_at(content, place.path, _times(place.value, value) if change.is_factor else value)
    return content


def _times(value: Any, factor: float) -> Any:
    if isinstance(value, list):
        return [_times(each, factor) for each in value]
    return value if factor == 1 else _rounded(value * factor)


def _rounded(number: float) -> float:
    return float(f"{number:.12g}")


def _number(given: Any) -> float:
    is_percent = isinstance(given, str) and given.strip().endswith("%")
    number = read_number(given.strip()[:-1] if is_percent else given)
    if not isinstance(number, int | float) or not abs(number) < float("inf"):
        raise ValueError(f"expected a number, not {given!r:.60}.")
    return _rounded(number / 100) if is_percent else number


def as_text(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(as_text, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {as_text(each)}" for key, each in value.items()) + "}"
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else str(value)
