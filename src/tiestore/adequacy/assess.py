"""How often, and how badly, a system of given sizes runs short."""

import logging
import time
from math import ceil
from typing import Any

import numpy as np

from tiestore.adequacy.credit import capacity_credits
from tiestore.adequacy.given_sizes import fixed_sizes, in_stage, planned_sizes
from tiestore.adequacy.indices import Indices
from tiestore.adequacy.notes import assessment_notes
from tiestore.adequacy.sampling import tally_samples
from tiestore.adequacy.system import OutageSystem
from tiestore.adequacy.tally import ALL, BLOCK, INDICES, Tally, mean_and_error
from tiestore.errors import InputError
from tiestore.formats.case import Case
from tiestore.results.answer import Answer
from tiestore.results.assessment import Assessment
from tiestore.results.stored_sizes import stored_sizes
from tiestore.schema.outages import FREQUENCIES, Adequacy

log = logging.getLogger(__name__)

_FIRST_YEARS = 1000
# A few losses say little about how many samples are needed.
_MOST_GROWTH, _MARGIN = 50, 1.1
# A credit compares like with like, so it needs less precision, and it takes some ten passes.
_CREDIT_PRECISION, _CREDIT_YEARS = 0.05, (200, 20_000)


class Assessor:
    """``plan`` is the answer of a plan or sizing, and its name for messages.

    Of one with stages, the first is assessed unless ``stage`` is another's first year.
    """

    def __init__(
        self,
        case: Case,
        plan: tuple[Answer, str] | None,
        settings: Adequacy,
        seed: int = 0,
        cores: int = 1,
        stage: int | None = None,
    ) -> None:
        if plan and plan[0].staging.stages:
            case, answer = in_stage(case, *plan, stage)
            plan = answer, plan[1]
        elif stage is not None:
            raise InputError(f"stage {stage}: name a sizing or recommendation that has stages.")
        self.system, self.is_planned = OutageSystem(case), plan is not None
        self.sizes = planned_sizes(self.system, *plan) if plan else fixed_sizes(case.system)
        self.fleet = self.system.fleet(self.system.point(self.sizes))
        self.settings, self.seed, self.cores = settings, seed, cores
        self.is_exact = not len(self.fleet.parts.row)

    def batch(self, number: int, batches: int) -> Tally:
        """Its share of what the first samples show to be needed. Each batch repeats those."""
        first = self._first_tally()
        total = self._next_total(first)
        blocks = ceil((total - first.samples) / BLOCK)
        start, end = (
            min(first.samples + BLOCK * (blocks * each // batches), total)
            for each in (number, number + 1)
        )
        return self._tally(start, end)

    def assess(self, batches: list[Tally] | None = None) -> Assessment:
        """All of the batches, or none: the result is the same."""
        started, tally = time.monotonic(), self._first_tally()
        for batch in batches or []:
            tally.add(batch)
        while (total := self._next_total(tally)) > tally.samples:
            log.info("Drawing samples %s to %s", f"{tally.samples + 1:,}", f"{total:,}")
            tally.add(self._tally(tally.samples, total))
        indices, reached = Indices(self.system, self.fleet, tally), self._precision(tally)
        summary: dict[str, Any] = {
            "status": "assessed",
            "samples": tally.samples,
            "years": tally.samples / self.system.weight,
            "seed": self.seed,
            "precision": reached if np.isfinite(reached) else None,
            "requested_precision": None if self.settings.samples else self.settings.precision,
            **indices.summary(),
            "capacity_credit": self._credits(tally) if self.settings.capacity_credit else None,
            **stored_sizes(self.sizes),
            "notes": assessment_notes(self.system, self.is_planned),
        }
        if not self.settings.samples and self.settings.precision < reached < np.inf:
            summary["notes"].append(
                f"Sampling stopped at its limit with a precision of {reached:.1%}, short of "
                f"{100 * self.settings.precision:g}%. Ask for more samples."
            )
        summary["standard"] = self._standard(summary)
        summary["seconds"] = round(time.monotonic() - started, 3)
        return Assessment(summary, indices.tables())

    def _tally(self, start: int, end: int) -> Tally:
        return tally_samples(self.fleet, self.seed, range(start, end), self.cores)

    def _samples_for(self, years: float) -> int:
        """In whole blocks. A history of less than a year counts as one."""
        return BLOCK * ceil(years * min(self.system.weight, 1.0) / BLOCK)

    def _first_tally(self) -> Tally:
        most = self.settings.samples or self._samples_for(self.settings.max_years)
        return self._tally(0, 1 if self.is_exact else min(self._samples_for(_FIRST_YEARS), most))

    def _precision(self, tally: Tally) -> float:
        counts, columns = tally.counts(), list(INDICES.values())
        mean, error = mean_and_error(counts.sums[ALL], counts.squares[ALL], tally.samples)
        return float((error[columns] / mean[columns]).max()) if mean.any() else np.inf

    def _needed(self, tally: Tally, precision: float) -> int:
        growth = min(_MARGIN * (self._precision(tally) / precision) ** 2, _MOST_GROWTH)
        return BLOCK * ceil(tally.samples * growth / BLOCK)

    def _next_total(self, tally: Tally) -> int:
        settings = self.settings
        if self.is_exact or (not settings.samples and self._precision(tally) <= settings.precision):
            return tally.samples
        most = self._samples_for(settings.max_years)
        return settings.samples or min(self._needed(tally, settings.precision), most)

    def _credits(self, tally: Tally) -> dict[str, Any]:
        fewest, most = map(self._samples_for, _CREDIT_YEARS)
        samples = min(max(self._needed(tally, _CREDIT_PRECISION), fewest), most, tally.samples)
        if len(self.system.stores) + len(self.system.links):
            log.info("Finding equivalent firm capacity on %s sample(s)", f"{samples:,}")
        return capacity_credits(self.system, self.sizes, self.seed, samples, self.cores)

    def _standard(self, summary: dict[str, Any]) -> dict[str, Any]:
        """A limit within two standard errors, or below an upper limit, is undecided."""
        standard, found = self.system.case.system.reliability, {}
        keys = {f"max_{index}": index for index in FREQUENCIES} | {"max_lost_share": "eue_share"}
        for key, index in keys.items():
            if (limit := getattr(standard, key)) is not None:
                value, margin = summary[index], 2 * summary[f"{index}_se"]
                is_met = summary.get(f"{index}_upper", value + margin) <= limit
                verdict = "met" if is_met else "missed" if value - margin > limit else "undecided"
                found[key] = {"limit": limit, "verdict": verdict}
        return found
