"""Things that fail, and the standard of reliability that a sizing must meet."""

from typing import Self

from pydantic import Field, model_validator

from tiestore.schema.base import Count, Fraction, NonNegative, Positive, Section, Whole

FREQUENCIES = {"lole_days": "days", "lolh": "hours"}
"""The indices of how often load is lost, with what they count. ``max_INDEX`` limits each."""
NO_FREQUENCY_LIMITS = {f"max_{index}": None for index in FREQUENCIES}


class Outage(Section):
    """Forced outages of one unit, pole or part, as a chain of two states in hourly steps."""

    rate: Fraction
    """Share of the time that it is out: `0.08` or `8%`."""
    repair_h: Positive = Field(ge=1)
    """Mean hours that an outage lasts."""

    @property
    def failure_chance(self) -> float:
        """Of failing in one hour, such that it is out ``rate`` of the time."""
        return self.rate / ((1 - self.rate) * self.repair_h) if self.rate < 1 else 1.0

    @model_validator(mode="after")
    def _check_chain(self) -> Self:
        if self.failure_chance > 1 + 1e-12:
            raise ValueError(
                f"with a rate of {self.rate:g}, repairs of {self.repair_h:g} h would need more "
                f"than one failure an hour. Raise repair_h to {self.rate / (1 - self.rate):g}."
            )
        return self


class Standard(Section):
    """How much load a sizing may lose. With no cap here and no price on lost load, none."""

    max_lost_share: Fraction | None = None
    """Most lost energy, as a share of all load."""
    max_lole_days: NonNegative | None = Field(None, le=366)
    """Most days a year, on average, on which load is lost with outages sampled."""
    max_lolh: NonNegative | None = Field(None, le=8760)
    """Most hours a year, on average, in which load is lost with outages sampled. Britain and much
    of Europe allow 3, and call it LOLE."""
    size_with_outages: bool = True
    """`false` leaves outages out of sizing; `adequacy` still samples them."""

    @property
    def frequency_limits(self) -> dict[str, float]:
        """Those that are set, by the index that they limit."""
        limits = {index: getattr(self, f"max_{index}") for index in FREQUENCIES}
        return {index: limit for index, limit in limits.items() if limit is not None}


class Adequacy(Section):
    """How outages are sampled. A sample is one pass over the whole history."""

    samples: Count | None = Field(None, ge=2, le=10**9)
    """How many to draw; if left out, as many as `precision` needs."""
    precision: Fraction = Field(0.02, gt=0)
    """Sample until the standard errors of LOLH, LOLE and EUE are at most this share of each."""
    max_years: Count = Field(200_000, le=10**10)
    """Stop short of `precision` after this many sampled years."""
    capacity_credit: bool = True
    """`false` saves the time that finding equivalent firm capacity (EFC) takes."""
    batches: Count = Field(1, le=1000)
    """Jobs that share the samples, as on a cluster; a single one uses several cores.
    Their number changes no result."""

    @model_validator(mode="after")
    def _check_one_way_to_stop(self) -> Self:
        defaults = {key: Adequacy.model_fields[key].default for key in ("precision", "max_years")}
        for key, default in defaults.items():
            if self.samples and getattr(self, key) != default:
                raise ValueError(f"samples and {key} both say when to stop. Keep one.")
        return self


class Sampling(Adequacy):
    """The arguments of one assessment. A study takes these two from elsewhere."""

    seed: Whole = Field(0, lt=2**32)
    cores: Count = Field(1, le=1024)
