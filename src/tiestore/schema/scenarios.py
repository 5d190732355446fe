"""The `scenarios:` section: each what-if as a whole, checked config."""

import logging
from dataclasses import dataclass, replace

from tiestore.errors import InputError
from tiestore.schema.changes import (
    MAX_SCENARIOS,
    Change,
    as_text,
    changed_content,
    check_apart,
    read_changes,
)
from tiestore.schema.config import Config
from tiestore.schema.key_paths import Place, read_at
from tiestore.schema.reading import validate

logger = logging.getLogger(__name__)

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


def expand_scenarios(study: Config, source: str) -> list[Scenario]:
    scenarios: list[Scenario] = []
    for name, given in study.scenarios.items():
        where = f"{source}: scenarios.{name}"
        try:
            changes = list(read_changes(Place((), study), "", given))
            count = _count_points(changes)
        except ValueError as error:
            raise InputError(f"{where}: {error}") from None
        if len(scenarios) + count > MAX_SCENARIOS:
            raise InputError(f"{where}: this makes over {MAX_SCENARIOS} scenarios. Use fewer.")
        points = [_scenario(study, name, changes, index, where) for index in range(count)]
        if len({each.point for each in points}) < count:
            raise InputError(f"{where}: its range has a value twice. Keep one.")
        if inert := [change.key for change in changes if _is_inert(change)]:
            note = f"the recommendation does not depend on {', '.join(inert)}"
            hint = " Its operator's levels are sizing.confidence." * ("confidence" in inert)
            logger.warning("warning: scenarios.%s: %s.%s", name, note, hint)
            # Left as they are in the study, so that nothing is worked out again for them.
            others = [change for change in changes if not _is_inert(change)]
            points = [
                replace(each, note=note, config=_scenario(study, name, others, index, where).config)
                for index, each in enumerate(points)
            ]
        scenarios += points
    return scenarios


def _is_inert(change: Change) -> bool:
    return any(change.places[0].path[: len(path)] == path for path in _INERT)


def _count_points(changes: list[Change]) -> int:
    if not changes:
        raise ValueError("it changes nothing. Put a key and its value under it.")
    check_apart(changes)
    counts = {change.key: len(change.values) for change in changes if change.is_range}
    if len(set(counts.values())) > 1:
        sizes = ", ".join(f"{key} has {count}" for key, count in counts.items())
        raise ValueError(
            f"the ranges of one scenario move together, so they need as many values ({sizes}). "
            "Give each range a name of its own."
        )
    return max(counts.values(), default=1)


def _scenario(study: Config, name: str, changes: list[Change], index: int, where: str) -> Scenario:
    content = changed_content(study, changes, index)
    words = "; ".join(change.describe(index) for change in changes)
    swept = next((change for change in changes if change.is_range), None)
    if swept is None:
        return Scenario(name, "", words, validate(Config, content, where))
    config = validate(Config, content, f"{where}, at {as_text(swept.value(index))}")
    if swept.is_factor:
        point, own = f"x{as_text(swept.value(index))}", {"x1"}
    else:
        # As the schema read it, so that 5% and 0.05 are one point.
        point = as_text(read_at(config, swept.places[0].path))
        own = {as_text(place.value) for place in swept.places}
    is_on_range = len(own) == 1 and all(change.is_range for change in changes)
    return Scenario(name, point, words, config, own.pop() if is_on_range else "")
