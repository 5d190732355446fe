"""A case's YAML file: a system, and the table that goes with it."""

from typing import Self

from pydantic import model_validator

from tiestore.schema.base import Whole
from tiestore.schema.system import System


class CaseFile(System):
    """A case's YAML file."""

    format_version: Whole = 1
    """Version of the case format."""
    days: str | None = None
    """The table of typical days, relative to this file."""
    hours: str | None = None
    """The table of hours in order, relative to this file."""

    @model_validator(mode="after")
    def _check_one_table(self) -> Self:
        if (self.days is None) == (self.hours is None):
            raise ValueError(
                "days: a case names one table. Give `days` for `solve`, or `hours` for `size` and "
                "`adequacy`."
            )
        return self
