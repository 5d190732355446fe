"""The chosen solver, under one deadline."""

from __future__ import annotations

import time
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from tiestore.schema.system import Solver
from tiestore.solve.backends import highs
from tiestore.solve.backends.outcome import Effort, Outcome, Stop
from tiestore.solve.program import Program


def check_solver(settings: Solver) -> None:
    """Refuse an unknown solver or option before any work starts."""
    if settings.name == "highs":
        highs.check_options(settings.options)
    else:
        from tiestore.solve.backends import other_solvers

        other_solvers.check(settings)


@dataclass
class Engine:
    """MILPs go to the chosen solver. LPs go to HiGHS, for its warm starts and duals."""

    settings: Solver
    deadline: float
    setbacks: dict[Stop, str] = field(default_factory=dict)
    """Each way in which a call ended before it was meant to, with the solver's own words. Engines
    made from this one share it."""

    @classmethod
    def start(cls, settings: Solver) -> Engine:
        return cls(settings, time.monotonic() + settings.limit_s)

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def must_stop(self) -> bool:
        return self.seconds_left == 0 or Stop.REFUSED in self.setbacks

    @cached_property
    def longest_call_s(self) -> float:
        """A time limit among another solver's options holds for HiGHS's LPs too."""
        if self.settings.name == "highs" or not self.settings.options:
            return np.inf
        from tiestore.solve.backends.other_solvers import ADAPTERS

        adapter = ADAPTERS[self.settings.name]
        options = {adapter.full_name(name): value for name, value in self.settings.options.items()}
        return float(options.get(adapter.TIME_OPTION, np.inf))

    def keeping(self, share: float) -> Engine:
        """An engine that stops early enough to leave ``share`` of the remaining time."""
        return replace(self, deadline=self.deadline - share * self.seconds_left)

    def until(self, share: float) -> Engine:
        """An engine that stops at this share of the time limit."""
        return replace(self, deadline=self.deadline - (1 - share) * self.settings.limit_s)

    def with_at_least(self, seconds: float) -> Engine:
        return replace(self, deadline=max(self.deadline, time.monotonic() + seconds))

    def solve(self, program: Program, effort: Effort) -> Outcome:
        if self.seconds_left == 0:
            return self.noted(Outcome(stop=Stop.TIME))
        if self.settings.name == "highs" or not program.integer.any():
            outcome = highs.solve_milp(
                program, effort, self.settings, min(self.seconds_left, self.longest_call_s)
            )
        else:
            from tiestore.solve.backends import other_solvers

            outcome = other_solvers.solve_milp(program, effort, self.settings, self.seconds_left)
        if outcome.stop == Stop.MAYBE_UNBOUNDED:
            outcome = self._settled(program, effort)
        is_own_limit = outcome.stop == Stop.NODE_LIMIT and effort.max_nodes is not None
        return outcome if is_own_limit else self.noted(outcome)

    def warm_lp(self, program: Program, scale: float | None = None) -> highs.WarmLp:
        return highs.WarmLp(program, self.settings, self.noted, self.longest_call_s, scale)

    def noted(self, outcome: Outcome) -> Outcome:
        if outcome.stop not in (Stop.OPTIMAL, Stop.INFEASIBLE):
            self.setbacks.setdefault(outcome.stop, outcome.detail)
        return outcome

    def _settled(self, program: Program, effort: Effort) -> Outcome:
        """With no costs nothing is unbounded, which tells "infeasible or unbounded" apart."""
        if not program.cost.any():
            return Outcome(bound=np.inf, stop=Stop.INFEASIBLE)
        proof = self.solve(replace(program, cost=np.zeros(len(program.cost))), Effort())
        if proof.solution is None:
            return proof if proof.infeasible else replace(proof, bound=-np.inf)
        if effort.cutoff < np.inf:
            return self.solve(program, replace(effort, cutoff=np.inf))
        return Outcome(stop=Stop.NUMERICAL, detail="a part of the model came out unbounded")
