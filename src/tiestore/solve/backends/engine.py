"""The chosen solver, under one deadline."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace

import numpy as np

from tiestore.errors import InputError
from tiestore.schema.system import Solver
from tiestore.solve.backends import highs, other_solvers
from tiestore.solve.backends.outcome import Effort, Outcome, Stop
from tiestore.solve.program import Program

_OWN_KEYS = {"threads": "threads", "time_limit": "time_limit_s", "mip_rel_gap": "gap"}


def check_solver(settings: Solver) -> None:
    """Refuse an unknown solver or option before any work starts."""
    if settings.name != "highs":
        other_solvers.check(settings)
        return
    for option in sorted(_OWN_KEYS.keys() & settings.options.keys()):
        raise InputError(f"solver.options.{option}: set solver.{_OWN_KEYS[option]} instead.")
    highs.check_options(settings.options)


@dataclass(frozen=True)
class Engine:
    """MILPs go to the chosen solver. LPs go to HiGHS, for its warm starts and duals."""

    settings: Solver
    deadline: float

    @classmethod
    def start(cls, settings: Solver) -> Engine:
        return cls(settings, time.monotonic() + settings.time_limit_s)

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def out_of_time(self) -> bool:
        return self.seconds_left == 0

    def keeping(self, share: float) -> Engine:
        """An engine that stops early enough to leave ``share`` of the remaining time."""
        return replace(self, deadline=self.deadline - share * self.seconds_left)

    def with_at_least(self, seconds: float) -> Engine:
        return replace(self, deadline=max(self.deadline, time.monotonic() + seconds))

    def solve(self, program: Program, effort: Effort) -> Outcome:
        if self.out_of_time:
            return Outcome()
        use_highs = self.settings.name == "highs" or not program.integer.any()
        backend = highs if use_highs else other_solvers
        outcome = backend.solve_milp(program, effort, self.settings, self.seconds_left)
        if outcome.stop == Stop.MAYBE_UNBOUNDED and program.cost.any():
            # With no costs nothing is unbounded, so this tells the two apart.
            proof = self.solve(replace(program, cost=np.zeros(len(program.cost))), Effort())
            return proof if proof.infeasible else Outcome()
        return outcome

    def warm_lp(self, program: Program) -> highs.WarmLp:
        return highs.WarmLp(program, self.settings.threads)
