"""The `scenarios:` section: each what-if as a whole, checked config."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import permutations
from typing import Any, TypeVar

from tiestore.errors import InputError, suggest
from tiestore.schema.base import read_number
from tiestore.schema.config import Config
from tiestore.schema.key_paths import Place, find_places, read_at, write_at
from tiestore.schema.reading import validate
from tiestore.schema.system import System

logger = logging.getLogger(__name__)

Changed = TypeVar("Changed", bound=System)

MAX_SCENARIOS = 200
_RANGE_KEYS = ("values", "times", "from", "to", "step")
_FIXED = {
    ("name",): "all scenarios belong to one study",
    ("scenarios",): "scenarios do not nest",
    ("designs",): "designs are judged in the study itself",
    ("economics", "currency"): "costs are compared in one currency",
}
# These shape the paper's plan or other studies, and never the recommendation.
_INERT = [
    tuple(key.split("."))
    for key in (
        *("confidence", "data_credit", "studies", "typical_days", "intervals.method"),
        *("planning.conservatism_h", "planning.curtailment_as_reserve", "sizing.by_year"),
        *(f"reliability.{key}" for key in ("target", "targets", "search_days", "batches")),
    )
]


@dataclass(frozen=True)
class Scenario:
    name: str
    """As in the config; the points of a range share it."""
    point: str
    """Which point of its range this is, such as ``1500`` or ``x1.1``; empty if there is none."""
    changes: str
    """In words."""
    config: Config
    study_point: str = ""
    """Where the study itself lies on that range, if that is one number."""
    note: str = ""

    @property
    def label(self) -> str:
        return f"{self.name} {self.point}".strip()


@dataclass(frozen=True)
class _Change:
    key: str
    places: list[Place]
    values: list[Any]
    is_range: bool = False
    is_factor: bool = False

    @property
    def is_inert(self) -> bool:
        return any(self.places[0].path[: len(path)] == path for path in _INERT)

    def value(self, index: int) -> Any:
        return self.values[index if self.is_range else 0]

    def describe(self, index: int) -> str:
        return f"{self.key} {'×' if self.is_factor else '='} {_text(self.value(index))}"


def expand_scenarios(study: Config, source: str) -> list[Scenario]:
    scenarios: list[Scenario] = []
    for name, given in study.scenarios.items():
        where = f"{source}: scenarios.{name}"
        try:
            changes = list(_changes(Place((), study), "", given))
            count = _count_points(changes)
        except ValueError as error:
            raise InputError(f"{where}: {error}") from None
        if len(scenarios) + count > MAX_SCENARIOS:
            raise InputError(f"{where}: this makes over {MAX_SCENARIOS} scenarios. Use fewer.")
        points = [_scenario(study, name, changes, index, where) for index in range(count)]
        if len({each.point for each in points}) < count:
            raise InputError(f"{where}: its range has a value twice. Keep one.")
        if inert := [change.key for change in changes if change.is_inert]:
            note = f"the recommendation does not depend on {', '.join(inert)}"
            hint = " Its operator's levels are sizing.confidence." * ("confidence" in inert)
            logger.warning("warning: scenarios.%s: %s.%s", name, note, hint)
            # Left as they are in the study, so that nothing is worked out again for them.
            others = [change for change in changes if not change.is_inert]
            points = [
                replace(each, note=note, config=_scenario(study, name, others, index, where).config)
                for index, each in enumerate(points)
            ]
        scenarios += points
    return scenarios


def with_changes(original: Changed, given: Mapping[str, Any]) -> Changed:
    """A system or a config, changed as by one scenario."""
    if not isinstance(given, Mapping):
        raise InputError(f"changes: expected keys with their new values, not {given!r:.60}.")
    try:
        changes = list(_changes(Place((), original), "", dict(given)))
        if ranges := [change.key for change in changes if change.is_range]:
            raise ValueError(f"{ranges[0]}: this is a range. Give one value, or loop over them.")
        _check_apart(changes)
    except ValueError as error:
        raise InputError(f"changes: {error}") from None
    return validate(type(original), _content(original, changes, 0), "changes")


def _changes(start: Place, written: str, given: dict[Any, Any]) -> Iterator[_Change]:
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
            yield from _changes(start, full_key, value)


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


def _read_change(key: str, places: list[Place], given: Any) -> _Change:
    if isinstance(given, list) and not any(each.takes(list) or each.has_parts for each in places):
        return _Change(key, places, _range_values(given), is_range=True)
    is_number = any(isinstance(each.value, int | float) and not each.takes(dict) for each in places)
    if not (isinstance(given, dict) and (is_number or given.keys() & set(_RANGE_KEYS))):
        return _Change(key, places, [given])
    if list(given) != ["times"]:
        return _Change(key, places, _range_values(given), is_range=True)
    is_range = isinstance(given["times"], list | dict)
    factors = _range_values(given["times"]) if is_range else [given["times"]]
    for place in places:
        numbers = place.value if isinstance(place.value, list) else [place.value]
        if not numbers or any(type(each) not in (int, float) for each in numbers):
            raise ValueError(
                f"the study has no number at {place.key} for `times` to multiply. Give the values "
                "themselves, or set one in the study."
            )
    return _Change(key, places, [_number(each) for each in factors], is_range, is_factor=True)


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


def _check_apart(changes: list[_Change]) -> None:
    for one, other in permutations(changes, 2):
        outer = {place.path for place in one.places}
        if any(each.path[:n] in outer for each in other.places for n in range(len(each.path))):
            raise ValueError(f"{other.key} lies inside {one.key}, which is replaced. Keep one.")


def _count_points(changes: list[_Change]) -> int:
    if not changes:
        raise ValueError("it changes nothing. Put a key and its value under it.")
    _check_apart(changes)
    counts = {change.key: len(change.values) for change in changes if change.is_range}
    if len(set(counts.values())) > 1:
        sizes = ", ".join(f"{key} has {count}" for key, count in counts.items())
        raise ValueError(
            f"the ranges of one scenario move together, so they need as many values ({sizes}). "
            "Give each range a name of its own."
        )
    return max(counts.values(), default=1)


def _content(original: System, changes: list[_Change], index: int) -> dict[str, Any]:
    content = original.model_dump()
    for change in changes:
        value = change.value(index)
        for place in change.places:
            write_at(content, place.path, _times(place.value, value) if change.is_factor else value)
    return content


def _scenario(study: Config, name: str, changes: list[_Change], index: int, where: str) -> Scenario:
    content = _content(study, changes, index)
    words = "; ".join(change.describe(index) for change in changes)
    swept = next((change for change in changes if change.is_range), None)
    if swept is None:
        return Scenario(name, "", words, validate(Config, content, where))
    config = validate(Config, content, f"{where}, at {_text(swept.value(index))}")
    if swept.is_factor:
        point, own = f"x{_text(swept.value(index))}", {"x1"}
    else:
        # As the schema read it, so that 5% and 0.05 are one point.
        point = _text(read_at(config, swept.places[0].path))
        own = {_text(place.value) for place in swept.places}
    is_on_range = len(own) == 1 and all(change.is_range for change in changes)
    return Scenario(name, point, words, config, own.pop() if is_on_range else "")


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


def _text(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_text, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_text(each)}" for key, each in value.items()) + "}"
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else str(value)
