"""The base of every config section, and value types that read numbers as people type them."""

from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from tiestore.errors import suggest

_MOST_CO2_T_PER_MWH = 10


class Section(BaseModel):
    """A mapping with fixed keys. A docstring under a field is its entry in the reference."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        serialize_by_alias=True,
        use_attribute_docstrings=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _name_unknown_keys(cls, given: Any) -> Any:
        if isinstance(given, dict):
            valid = [field.alias or name for name, field in cls.model_fields.items()]
            unknown = [
                f"unknown key '{key}'. {suggest(key, valid)}" for key in given if key not in valid
            ]
            if unknown:
                raise ValueError(" Also, ".join(unknown))
        return given


def read_number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"expected a number, not {str(value).lower()}")
    if isinstance(value, str):
        try:
            return float(value)
        except ValueError:
            raise ValueError(
                f"'{value}' is not a number. Write it like 1500, 0.9 or 3e6, with no unit and "
                "no thousands mark"
            ) from None
    return value


def _fraction(value: Any) -> Any:
    if isinstance(value, str) and value.strip().endswith("%"):
        return round(read_number(value.strip()[:-1]) / 100, 12)
    number = read_number(value)
    if isinstance(number, int | float) and 1 < number <= 100:
        raise ValueError(
            f"{number:g} is above 1, and this is a share. Write {number:g}% or {number / 100:g}."
        )
    return number


def _level(value: Any) -> Any:
    if isinstance(value, str) and value.strip().endswith("%"):
        return _fraction(value)
    number = read_number(value)
    is_percentage = isinstance(number, int | float) and 1 < number <= 100
    return round(number / 100, 12) if is_percentage else number


def _emissions(tonnes: float) -> float:
    if tonnes > _MOST_CO2_T_PER_MWH:
        raise ValueError(
            f"{tonnes:g} t a MWh is more than any fuel emits. If these are kg a MWh or g a kWh, "
            f"write {tonnes / 1000:g}."
        )
    return tonnes


def listed(value: Any) -> Any:
    """One mapping may stand for a list of one, and null for an empty list."""
    return [] if value is None else value if isinstance(value, list | tuple) else [value]


Number = Annotated[float, BeforeValidator(read_number)]
NonNegative = Annotated[float, Field(ge=0), BeforeValidator(read_number)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(read_number)]
Whole = Annotated[int, Field(ge=0), BeforeValidator(read_number)]
Count = Annotated[int, Field(ge=1), BeforeValidator(read_number)]
Fraction = Annotated[float, Field(ge=0, le=1), BeforeValidator(_fraction)]
"""0.05 or 5%."""
Level = Annotated[float, Field(gt=0, le=1), BeforeValidator(_level)]
"""A confidence or reliability level: 0.9, 90 or 90%."""
Emissions = Annotated[NonNegative, AfterValidator(_emissions)]
Name = Annotated[str, Field(min_length=1, max_length=100)]
