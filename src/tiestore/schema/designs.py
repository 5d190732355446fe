"""Named designs: sizes that someone proposes, to be judged beside the recommendation."""

from typing import Annotated, Any

from pydantic import Field, TypeAdapter, WrapValidator

from tiestore.schema.base import Name, NonNegative, Section, Whole


class NewStorage(Section):
    """Storage that a design builds, on top of what exists."""

    energy_mwh: NonNegative
    """A whole number of modules."""
    power_mw: NonNegative | None = None
    """Needed if `duration_h` is a range."""


_BY_TECHNOLOGY = TypeAdapter(dict[Name, NewStorage])


def _read_storage(given: Any, handler: Any) -> Any:
    """Left to itself, pydantic would report each error once for each form."""
    is_named = isinstance(given, dict) and all(isinstance(each, dict) for each in given.values())
    return _BY_TECHNOLOGY.validate_python(given) if is_named else NewStorage.model_validate(given)


class Purchases(Section):
    """What is bought at one time."""

    storage: dict[
        Name, Annotated[NewStorage | dict[Name, NewStorage], WrapValidator(_read_storage)]
    ] = {}
    """By region, then by technology, which may be left out where only one is on offer."""
    units: dict[Name, dict[Name, Whole]] = {}
    """Candidate units, by region and kind."""
    wind_mw: dict[Name, NonNegative] = {}
    """Added wind, by region."""
    pv_mw: dict[Name, NonNegative] = {}
    """Added PV, by region."""
    link_mw: dict[Name, NonNegative] = {}
    """Added MW, by link."""


class Design(Purchases):
    """Storage that it leaves out is at its `min_modules`, and other candidates are not built."""

    stages: dict[Whole, Purchases] | None = Field(None, exclude_if=lambda given: given is None)
    """With a `horizon`: what is bought as each stage starts, in the keys above. Without this, they
    are bought in the first stage, and again as their lives end."""
