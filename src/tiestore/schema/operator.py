"""How far the operator looks, and how often it commits."""

from typing import Self

from pydantic import Field, model_validator

from tiestore.schema.base import Count, Section


class Operator(Section):
    """The operator that [replays](../explanation/replay.md) history."""

    horizon_h: Count = Field(24, ge=18, le=168)
    """Hours that each unit commitment plans. It is lengthened to 18 hours past the longest notice
    of a unit that may stop."""
    commit_every_h: Count = Field(4, le=24)
    """Most hours between two commitments. A surprise brings the next one forward."""

    @model_validator(mode="after")
    def _check_horizon_covers_interval(self) -> Self:
        if self.horizon_h < 2 * self.commit_every_h:
            raise ValueError(
                f"horizon_h ({self.horizon_h}) must be at least twice commit_every_h "
                f"({self.commit_every_h}), so that a commitment sees past the next. Raise it, or "
                "commit more often."
            )
        return self
