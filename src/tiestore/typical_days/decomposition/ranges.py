"""The few sums that the search over sizes branches on, and ranges of them."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from tiestore.solve.backends.outcome import Effort, Outcome
from tiestore.solve.layout import Layout
from tiestore.solve.program import Program
from tiestore.solve.tolerances import INTEGRALITY
from tiestore.typical_days.decomposition.day_lp import MonolithicLp, SplitLp

_MOST_SIZING_LPS = 20


@dataclass(order=True)
class Range:
    """One node of the search: limits on every measure, and a bound on the cost within them."""

    bound: float
    lower: np.ndarray = field(compare=False)
    upper: np.ndarray = field(compare=False)
    visits: int = field(default=0, compare=False)


class Measures:
    """In order: each store's modules, their total, and the total MWh left by fade.

    ``program`` has a row for each of the sums, so that limiting one is a change of bounds.
    """

    def __init__(self, layout: Layout, program: Program) -> None:
        self._modules = layout.of("modules")
        self.total, self.capacity = len(self._modules), len(self._modules) + 1
        sums = np.array([self._modules, layout.of("capacity")])
        self.program = program.with_sums(sums, 0, np.inf)
        self._rows = np.arange(len(program.row_lower), len(self.program.row_lower))
        self._sums = self.program.matrix[self._rows]

    def of(self, solution: np.ndarray) -> np.ndarray:
        return np.r_[solution[self._modules], self._sums @ solution]

    def full_range(self) -> Range:
        program = self.program
        lower = np.r_[program.lower[self._modules], program.row_lower[self._rows]]
        upper = np.r_[program.upper[self._modules], program.row_upper[self._rows]]
        self._tighten(lower, upper)
        return Range(-np.inf, lower, upper)

    def limit(self, lp: MonolithicLp | SplitLp, node: Range) -> None:
        lp.bound_columns(self._modules, node.lower[: self.total], node.upper[: self.total])
        lp.bound_rows(self._rows, node.lower[self.total :], node.upper[self.total :])

    def within(self, node: Range) -> Program:
        program = self.program.bounded(
            self._modules, node.lower[: self.total], node.upper[: self.total]
        )
        first = self._rows[0]
        return replace(
            program,
            row_lower=np.r_[program.row_lower[:first], node.lower[self.total :]],
            row_upper=np.r_[program.row_upper[:first], node.upper[self.total :]],
        )

    def split(self, node: Range, which: int, *cuts: float) -> list[Range]:
        """Cut one measure's range after each of ``cuts``; keep the parts that are not empty."""
        step = 0 if which == self.capacity else 1
        firsts = [node.lower[which], *(cut + step for cut in cuts)]
        parts = []
        for first, last in zip(firsts, [*cuts, node.upper[which]], strict=True):
            lower, upper = node.lower.copy(), node.upper.copy()
            lower[which], upper[which] = max(first, lower[which]), min(last, upper[which])
            if self._tighten(lower, upper):
                parts.append(Range(node.bound, lower, upper))
        return parts

    def _tighten(self, lower: np.ndarray, upper: np.ndarray) -> bool:
        """The stores limit the total, and the total each store. False if nothing is left."""
        total = self.total
        fewest, most = lower[:total].copy(), upper[:total].copy()
        lower[total], upper[total] = max(lower[total], fewest.sum()), min(upper[total], most.sum())
        lower[:total] = np.maximum(fewest, lower[total] - most.sum() + most)
        upper[:total] = np.minimum(most, upper[total] - fewest.sum() + fewest)
        return bool((lower <= upper).all())


def whole_sizes(
    lp: MonolithicLp | SplitLp, measures: Measures, cutoff: float, effort: Effort
) -> Outcome:
    """The best solution under ``cutoff`` with whole modules that a short search finds; no bound."""
    best, stack = Outcome(), [measures.full_range()]
    for _ in range(_MOST_SIZING_LPS):
        if not stack:
            break
        node = stack.pop()
        if node.bound >= cutoff - effort.allowance(node.bound) / 10:
            continue
        measures.limit(lp, node)
        outcome = lp.solve(cutoff)
        if outcome.solution is None or outcome.objective >= cutoff:
            continue
        node.bound, sizes = outcome.bound, measures.of(outcome.solution)[: measures.capacity]
        fractional = np.flatnonzero(np.abs(sizes - sizes.round()) > INTEGRALITY)
        if len(fractional):
            # The total goes first, and more storage before less: that way leads to a solution.
            stack += measures.split(node, fractional[-1], np.floor(sizes[fractional[-1]]))
        else:
            best, cutoff = Outcome(outcome.solution, outcome.objective), outcome.objective
    return best
