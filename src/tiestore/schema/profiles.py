"""Values by the hour, and spans of hours and dates."""

from datetime import datetime
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, PlainValidator, model_validator

from tiestore.schema.base import Count, Section, Whole, read_number

RESERVED_COLUMNS = (
    *("day", "weight", "hour", "time", "region", "load_mw", "renewable_mw", "wind_mw", "pv_mw"),
    *("reserve_up_mw", "reserve_down_mw", "season", "stamp", "gap_h", "offset_s", "instant"),
)


def _profile(given: Any) -> float | list[float] | str:
    if isinstance(given, list):
        if len(given) != 24:
            raise ValueError(f"it lists {len(given)} values. Give 24, one for each hour from 0:00.")
        return [_finite(value) for value in given]
    if isinstance(given, str) and given.strip()[:1].isalpha():
        if given.strip().lower() in RESERVED_COLUMNS:
            raise ValueError(f"the column '{given}' has another use. Name a series of its own.")
        return given
    return _finite(given)


def _finite(given: Any) -> float:
    number = read_number(given)
    if not isinstance(number, int | float) or not abs(number) < float("inf"):
        raise ValueError(
            f"expected a number, 24 numbers or the name of a series, not {given!r:.60}."
        )
    return float(number)


def _power_profile(given: Any) -> float | list[float] | str:
    profile = _profile(given)
    lowest = min(profile) if isinstance(profile, list) else profile
    if not isinstance(lowest, str) and lowest < 0:
        raise ValueError(f"{lowest:g} MW is negative. Give 0 or more.")
    return profile


Profile = float | list[float] | str
"""One number, one for each hour of the day, or the name of an hourly series."""
Price = Annotated[Profile, PlainValidator(_profile)]
Power = Annotated[Profile, PlainValidator(_power_profile)]


def named_series(part: Section, *keys: str) -> dict[str, str]:
    """The series that these keys name, by key."""
    given = {key: getattr(part, key, None) for key in keys}
    return {key: value for key, value in given.items() if isinstance(value, str)}


def not_by_the_hour(hourly_key: str) -> BeforeValidator:
    """For a number that has an hourly key beside it."""

    def check(given: Any) -> Any:
        if isinstance(given, list) or (isinstance(given, str) and given.strip()[:1].isalpha()):
            raise ValueError(
                f"{given!r:.40} is not a number. A value by the hour goes under {hourly_key}."
            )
        return given

    return BeforeValidator(check)


def _span(given: Any) -> Any:
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise ValueError(
            f"expected the first and last hour of a block, not {given!r:.60}. Write one like "
            "[8, 23], and several blocks like [[0, 7], [8, 23]]."
        )
    for hour in map(read_number, given):
        if hour not in range(24):
            raise ValueError(
                f"there is no hour {hour!r:.20}".removesuffix(".0")
                + ". Hours run from 0 to 23, and a block includes its last hour."
            )
    return given


Block = Annotated[list[Whole], BeforeValidator(_span)]


def hours_of(block: list[int]) -> list[int]:
    first, last = block
    return [(first + step) % 24 for step in range((last - first) % 24 + 1)]


def _date_or_hour(given: Any) -> str:
    text = str(given).strip()
    try:
        time = datetime.fromisoformat(text)
    except ValueError:
        time = None
    if time is None or time.tzinfo or time.minute or time.second:
        raise ValueError(
            f"'{text:.40}' is no date or whole hour. Write it like 2024-04-01 or 2024-04-01 08:00, "
            "on the history's clock."
        )
    return time.isoformat(" ", "minutes") if ":" in text or "T" in text else str(time.date())


class DatedOutage(Section):
    """Units or poles that are known to be out, as for maintenance."""

    first: Annotated[str, PlainValidator(_date_or_hour)]
    """Its first day or hour: `2024-04-01` or `2024-04-01 08:00`."""
    last: Annotated[str, PlainValidator(_date_or_hour)]
    """Its last day or hour, which is included."""
    count: Count = 1
    """How many are out. Outages that overlap add up."""
    every_year: bool = False
    """Whether it returns on the same dates in every year of history."""

    @property
    def span(self) -> tuple[datetime, datetime]:
        """Its first and last hour."""
        last = self.last if ":" in self.last else f"{self.last} 23:00"
        return datetime.fromisoformat(self.first), datetime.fromisoformat(last)

    @model_validator(mode="after")
    def _check_span(self) -> Self:
        first, last = self.span
        if first > last:
            raise ValueError(f"first ({self.first}) is after last ({self.last}). Swap them.")
        if self.every_year and (last - first).days >= 365:
            raise ValueError("with every_year, an outage must be shorter than a year. Shorten it.")
        return self


def check_dated_counts(outages: list[DatedOutage], key: str, count: int) -> None:
    for index, outage in enumerate(outages):
        if outage.count > count:
            raise ValueError(
                f"dated_outages[{index}].count ({outage.count}) is above {key} ({count}). Lower it."
            )
