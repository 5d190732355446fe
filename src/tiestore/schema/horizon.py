"""The years of a project, cut into the stages at whose start it may build."""

from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from tiestore.schema.base import Section, Whole

MOST_STAGES = 12
SCHEDULES = ("bound", "searched", "baseline")
"""Those that a recommendation replays in every stage."""
_MOST_YEARS = 200
Changes = Annotated[dict[str, Any], BeforeValidator(lambda given: {} if given is None else given)]


class Horizon(Section):
    """Every stage runs the whole history, and stands for each of its years."""

    end: Whole
    """The first year that is not counted."""
    stages: dict[Whole, Changes] = Field(min_length=1, max_length=MOST_STAGES)
    """Up to 12, by first year and in order. Each has a scenario's changes, against the study and
    not against the stage before."""

    @property
    def start(self) -> int:
        return next(iter(self.stages))

    @property
    def ends(self) -> dict[int, int]:
        """By a stage's first year: the first year after it."""
        return dict(pairwise([*self.stages, self.end]))

    def weights(self, rate: float) -> dict[int, float]:
        """By stage: the present value of 1 at the end of each of its years."""
        return {
            first: sum((1 + rate) ** -(year - self.start + 1) for year in range(first, end))
            for first, end in self.ends.items()
        }

    @model_validator(mode="after")
    def _check_years(self) -> Self:
        for earlier, later in pairwise(self.stages):
            if later < earlier:
                raise ValueError(f"stages: {later} comes after {earlier}. List them in order.")
        if self.end <= (last := max(self.stages)):
            raise ValueError(
                f"end ({self.end}) is not after the last of the stages ({last}). It is the first "
                f"year that is not counted, so give {last + 1} or later."
            )
        if self.end - self.start > _MOST_YEARS:
            raise ValueError(
                f"end ({self.end}) is over {_MOST_YEARS} years after the first of the stages "
                f"({self.start}). Give both as calendar years."
            )
        return self
