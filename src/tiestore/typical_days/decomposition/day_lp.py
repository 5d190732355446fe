"""The LP relaxation over all days, and the prices that it sets for each day.

A small one is solved whole. In a large one every pivot would drag all the days along, so it is
solved by Benders decomposition, whose work grows only in proportion to the days.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array, vstack

from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Outcome, Stop
from tiestore.solve.layout import Layout
from tiestore.solve.program import Program
from tiestore.solve.tolerances import FEASIBLE, LP_SHARE, ROUNDING, SAME_COST
from tiestore.typical_days.decomposition.days import Days

_MOST_MONOLITHIC_ROWS = 14_000
_MAX_ITERATIONS = 300
# Missing a target by one module must cost far more than a module does.
_PENALTY_FACTOR = 30.0
_MOST_RAISES = 5


def is_small(program: Program) -> bool:
    return len(program.row_lower) <= _MOST_MONOLITHIC_ROWS


def day_lp(layout: Layout, program: Program, days: Days, engine: Engine) -> MonolithicLp | SplitLp:
    if is_small(program):
        return MonolithicLp(program, days, engine)
    return SplitLp(layout, program, days, engine)


class MonolithicLp:
    def __init__(self, program: Program, days: Days, engine: Engine) -> None:
        self.program, self.days, self.engine = program, days, engine
        self.lp = engine.warm_lp(program)
        self.bound_columns, self.bound_rows = self.lp.bound_columns, self.lp.bound_rows

    def start_from(self, other: MonolithicLp | SplitLp) -> None:
        assert isinstance(other, MonolithicLp)
        self.lp.start_from(other.lp)

    def solve(self, cutoff: float = np.inf) -> Outcome:
        self.outcome = self.lp.solve(self.engine.seconds_left)
        return self.outcome

    def day_costs(self, day: int) -> tuple[np.ndarray, float]:
        """The day's costs at the LP's prices, and its part of the LP's bound at those costs."""
        assert self.outcome.solution is not None
        costs = self.days.priced_costs(self.program, day, self.lp.row_prices())
        return costs, float(costs @ self.outcome.solution[self.days.columns[day]])


class SplitLp:
    """A master sets each day's *targets*: the shared columns, and its part of each coupling row.

    A day may miss a target at a steep price, so it always answers, and its slopes give a cut.
    At any price the cuts are a bound. An answer must miss nothing: if the best one does, either
    no answer exists, which the same method shows with no costs, or the price is raised.
    """

    def __init__(self, layout: Layout, program: Program, days: Days, engine: Engine) -> None:
        self.layout, self.program, self.days, self.engine = layout, program, days, engine
        self.shared = np.flatnonzero(days.shared)
        self.coupling = np.flatnonzero(days.coupling)
        self.master_rows = np.flatnonzero(days.coupling | days.shared_rows)
        self.money = 1000 * program.cost_scale
        self.parts = [days.program(program, day) for day in range(days.count)]
        self.targets = [self._target_rows(day) for day in range(days.count)]
        # Less capacity, or less fade, than the master allows is never a miss; nor is doing better
        # than one's part of a limit.
        may_be_less = np.isin(self.coupling, layout.rows_of("ageing_capacity"))
        may_be_less |= program.row_lower[self.coupling] == -np.inf
        may_be_more = np.r_[
            np.zeros(len(self.shared), bool), program.row_upper[self.coupling] == np.inf
        ]
        self.is_miss = ~np.r_[np.isin(self.shared, layout.of("capacity")), may_be_less, may_be_more]
        self.penalty, self.raises = _PENALTY_FACTOR * max(np.abs(program.cost).max(), self.money), 0
        self.day_lps = [
            engine.warm_lp(_elastic(part, targets, self.penalty * self.is_miss))
            for part, targets in zip(self.parts, self.targets, strict=True)
        ]
        self.costless: SplitLp | None = None
        self.master_program = self._master()
        self.master = engine.warm_lp(self.master_program)
        self.cuts: list[tuple[int, np.ndarray, float]] = []
        """A day, its slopes and an intercept: the day costs at least intercept + slopes·targets."""

    def bound_columns(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self.master.bound_columns(np.searchsorted(self.shared, columns), lower, upper)

    def bound_rows(self, rows: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self.master.bound_rows(np.searchsorted(self.master_rows, rows), lower, upper)

    def start_from(self, other: MonolithicLp | SplitLp) -> None:
        """Take over the cuts of a program that this one restricts."""
        assert isinstance(other, SplitLp)
        self._add_cuts(other.cuts)
        for own, theirs in zip(self.day_lps, other.day_lps, strict=True):
            own.start_from(theirs)

    def solve(self, cutoff: float = np.inf) -> Outcome:
        outcome, missed = self._converge(cutoff)
        if missed and (proof := self._proof_of_no_answer()):
            return proof
        while missed and self.raises < _MOST_RAISES:
            self.penalty, self.raises = self.penalty * _PENALTY_FACTOR, self.raises + 1
            for part, lp in zip(self.parts, self.day_lps, strict=True):
                slacks = len(part.cost) + np.arange(len(self.is_miss))
                lp.price_columns(slacks, self.penalty * self.is_miss)
            outcome, missed = self._converge(cutoff)
        return Outcome(bound=outcome.bound, stop=Stop.NUMERICAL) if missed else outcome

    def _converge(self, cutoff: float) -> tuple[Outcome, bool]:
        """Also returns whether the answer misses a target."""
        if not self.cuts and (failure := self._solve_days_freely()):
            return failure, False
        best, missed, bound = Outcome(), False, -np.inf
        for _ in range(_MAX_ITERATIONS):
            master = self.master.solve(self.engine.seconds_left)
            bound = max(bound, master.bound)
            if master.solution is None or bound >= cutoff:
                return Outcome(bound=bound, stop=master.stop), False
            # A small miss often goes once the cuts are exact.
            share = ROUNDING / 10 + (0 if missed else LP_SHARE * self.engine.settings.gap)
            if best.objective - bound <= share * abs(bound) + self.penalty * FEASIBLE * SAME_COST:
                return replace(best, bound=bound), missed
            known = len(self.cuts)
            tried, tried_missed = self._solve_days(master.solution)
            if tried.solution is None:
                return Outcome(bound=bound, stop=tried.stop), False
            if tried.objective < best.objective:
                best, missed = tried, tried_missed
            if len(self.cuts) == known:
                return replace(best, bound=bound), missed
        return Outcome(bound=bound, stop=Stop.NODE_LIMIT), False

    def _proof_of_no_answer(self) -> Outcome | None:
        free = replace(self.program, cost=np.zeros(len(self.program.cost)))
        costless = self.costless = self.costless or SplitLp(
            self.layout, free, self.days, self.engine
        )
        now, count = self.master.with_current_bounds(self.master_program), len(self.master_rows)
        costless.bound_columns(
            self.shared, now.lower[: len(self.shared)], now.upper[: len(self.shared)]
        )
        costless.bound_rows(self.master_rows, now.row_lower[:count], now.row_upper[:count])
        least_miss = 10 * FEASIBLE * costless.penalty
        is_proven = costless._converge(least_miss)[0].bound >= least_miss
        return Outcome(bound=np.inf, stop=Stop.INFEASIBLE) if is_proven else None

    def day_costs(self, day: int) -> tuple[np.ndarray, float]:
        """The master's prices weigh the day's cuts into one, which says what the day pays."""
        weights = self.master.row_prices()[len(self.master_rows) :] / self.money
        own = [
            (weight, *cut[1:])
            for weight, cut in zip(weights, self.cuts, strict=True)
            if cut[0] == day
        ]
        slopes = sum(weight * slopes for weight, slopes, _ in own)
        intercept = sum(weight * intercept for weight, _, intercept in own)
        return self.parts[day].cost - slopes @ self.targets[day], float(intercept)

    def _target_rows(self, day: int) -> csr_array:
        columns = self.days.columns[day]
        is_shared = self.days.shared[columns]
        copies = eye_array(len(columns), format="csr")[np.flatnonzero(is_shared)]
        shares = self.program.matrix[self.coupling][:, columns].multiply(~is_shared)
        return csr_array(vstack([copies, shares]))

    def _target_columns(self, day: int) -> np.ndarray:
        """The master's columns: the shared ones, each day's cost, then each day's shares."""
        first = len(self.shared) + self.days.count + day * len(self.coupling)
        return np.r_[np.arange(len(self.shared)), first + np.arange(len(self.coupling))]

    def _master(self) -> Program:
        shared, count = self.program.part(self.master_rows, self.shared), self.days.count
        shares = np.tile(self.master_rows[:, None] == self.coupling, count)
        lower, upper = [], []
        for part, targets in zip(self.parts, self.targets, strict=True):
            for row in targets[len(self.shared) :].toarray():
                used = row != 0
                ends = row[used] * np.array([part.lower[used], part.upper[used]])
                lower.append(ends.min(axis=0).sum())
                upper.append(ends.max(axis=0).sum())
        return replace(
            shared,
            cost=np.r_[shared.cost, np.full(count, self.money), np.zeros(len(lower))],
            lower=np.r_[shared.lower, np.full(count, -np.inf), lower],
            upper=np.r_[shared.upper, np.full(count, np.inf), upper],
            integer=np.zeros(len(self.shared) + count + len(lower), bool),
            matrix=csr_array(
                np.hstack([shared.matrix.toarray(), np.zeros((len(shares), count)), shares])
            ),
        )

    def _solve_days_freely(self) -> Outcome | None:
        """With no targets, a day gives the first cut, or shows that nothing is feasible.

        It pays its share of the sizes' price, so that it starts near the answer.
        """
        cuts, price = [], self.program.cost[self.shared] / self.days.count
        for day, lp in enumerate(self.day_lps):
            copies = np.flatnonzero(self.days.shared[self.days.columns[day]])
            if self.program.integer.any():
                lp.start_near(self.day_lps[day - 1] if day else None)
            elif day:
                lp.start_from(self.day_lps[day - 1])
            lp.price_columns(copies, price)
            outcome = lp.solve(self.engine.seconds_left)
            lp.price_columns(copies, np.zeros(len(copies)))
            if outcome.solution is None:
                return outcome
            cuts.append((day, np.r_[-price, np.zeros(len(self.coupling))], outcome.objective))
        self._add_cuts(cuts)
        return None

    def _solve_days(self, master: np.ndarray) -> tuple[Outcome, bool]:
        solution, cuts, missed = np.zeros(len(self.program.cost)), [], False
        cost = float(self.program.cost[self.shared] @ master[: len(self.shared)])
        for day, lp in enumerate(self.day_lps):
            targets = master[self._target_columns(day)]
            rows = len(self.parts[day].row_lower) + np.arange(len(targets))
            lp.bound_rows(rows, targets, targets)
            outcome = lp.solve(self.engine.seconds_left)
            if outcome.solution is None:
                return outcome, False
            cost += outcome.objective
            missed |= (outcome.solution[-len(self.is_miss) :] * self.is_miss > FEASIBLE).any()
            solution[self.days.columns[day]] = outcome.solution[: len(self.days.columns[day])]
            if outcome.objective > master[len(self.shared) + day] * self.money + SAME_COST * abs(
                outcome.objective
            ):
                slopes = lp.row_prices()[rows]
                cuts.append((day, slopes, outcome.objective - slopes @ targets))
        self._add_cuts(cuts)
        solution[self.shared] = master[: len(self.shared)]
        return Outcome(solution, cost), missed

    def _add_cuts(self, cuts: list[tuple[int, np.ndarray, float]]) -> None:
        width = len(self.shared) + self.days.count * (1 + len(self.coupling))
        rows = np.zeros((len(cuts), width))
        for row, (day, slopes, _) in zip(rows, cuts, strict=True):
            row[len(self.shared) + day] = 1
            row[self._target_columns(day)] = -slopes / self.money
        self.master.add_rows(csr_array(rows), np.array([cut[2] for cut in cuts]) / self.money)
        self.cuts += cuts


def _elastic(part: Program, targets: csr_array, penalties: np.ndarray) -> Program:
    """Add a row for each target, free for now, with slack for falling short and for exceeding."""
    count = targets.shape[0]
    slack = eye_array(count)
    return Program(
        cost=np.r_[part.cost, penalties],
        lower=np.r_[part.lower, np.zeros(2 * count)],
        upper=np.r_[part.upper, np.full(2 * count, np.inf)],
        integer=np.zeros(len(part.cost) + 2 * count, bool),
        matrix=block_array([[part.matrix, None, None], [targets, slack, -slack]], format="csr"),
        row_lower=np.r_[part.row_lower, np.full(count, -np.inf)],
        row_upper=np.r_[part.row_upper, np.full(count, np.inf)],
    )
