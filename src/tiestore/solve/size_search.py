"""Branch and bound over the storage sizes, with each day solved on its own.

One MILP over all days must explore the product of the days' search trees. Here a range of sizes is
bounded by Lagrangian relaxation instead: each day picks its own sizes within the range and pays
the LP's prices for them, so the work is the sum of the days' trees.
"""

import heapq
import logging
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from tiestore.solve.days import Days
from tiestore.solve.deep_search import solve_day
from tiestore.solve.engine import Engine
from tiestore.solve.outcome import Effort, Outcome
from tiestore.solve.program import Layout, Program

log = logging.getLogger(__name__)

# Totals that differ by less than this share of the cost are bounded together.
_BAND_SHARE = 0.005
# The share of the allowed gap that the days' own gaps may use up.
_DAY_GAP_SHARE = 0.4


@dataclass(order=True)
class _Node:
    """A range of sizes: each region's modules, and last their total."""

    bound: float
    order: int
    lower: np.ndarray = field(compare=False)
    upper: np.ndarray = field(compare=False)


def solve_by_days(layout: Layout, program: Program, effort: Effort, engine: Engine) -> Outcome:
    if layout.model.sizes["day"] == 1:
        return solve_day(layout, np.arange(len(program.cost)), program, effort, engine)
    return _Search(layout, program, effort, engine).run()


class _Search:
    def __init__(self, layout: Layout, program: Program, effort: Effort, engine: Engine) -> None:
        self.layout, self.engine, self.effort = layout, engine, effort
        self.modules = layout.of("modules")
        self.program = program.with_sums(self.modules[None], -np.inf, np.inf)
        self.days = Days(self.program, layout.column_positions("day"))
        self.lp = engine.warm_lp(self.program)
        self.best = Outcome()
        self.aged = len(layout.of('day_fade')) > 0
        self.closed_bound = np.inf
        self.open: list[_Node] = []
        self.counter = count()
        self.day_excess = np.zeros(self.days.count)
        self.tried: set[bytes] = set()

    @property
    def cutoff(self) -> float:
        return self.effort.cutoff_after(self.best)

    def run(self) -> Outcome:
        lower, upper = self.program.lower[self.modules], self.program.upper[self.modules]
        self._push(-np.inf, np.append(lower, lower.sum()), np.append(upper, upper.sum()))
        while self.open and self.open[0].bound < self.cutoff and not self.engine.out_of_time:
            self._explore(heapq.heappop(self.open))
        bound = min([self.closed_bound, self.best.objective, *(node.bound for node in self.open)])
        return replace(self.best, bound=bound)

    def _push(self, bound: float, lower: np.ndarray, upper: np.ndarray) -> None:
        # The total limits each region, and the regions limit the total.
        lower, upper = lower.copy(), upper.copy()
        lower[-1], upper[-1] = max(lower[-1], lower[:-1].sum()), min(upper[-1], upper[:-1].sum())
        if (lower <= upper).all():
            lower[:-1], upper[:-1] = (
                np.maximum(lower[:-1], lower[-1] - upper[:-1].sum() + upper[:-1]),
                np.minimum(upper[:-1], upper[-1] - lower[:-1].sum() + lower[:-1]),
            )
            heapq.heappush(self.open, _Node(bound, next(self.counter), lower, upper))

    def _split(self, node: _Node, which: int, *last_values: float) -> None:
        """Cut one size's range after each of ``last_values``."""
        firsts = [node.lower[which], *(value + 1 for value in last_values)]
        for first, last in zip(firsts, [*last_values, node.upper[which]], strict=True):
            lower, upper = node.lower.copy(), node.upper.copy()
            lower[which], upper[which] = max(first, lower[which]), min(last, upper[which])
            self._push(node.bound, lower, upper)

    def _close(self, node: _Node) -> None:
        self.closed_bound = min(self.closed_bound, node.bound)

    def _explore(self, node: _Node) -> None:
        total_row = np.array([len(self.program.row_lower) - 1])
        self.lp.bound_columns(self.modules, node.lower[:-1], node.upper[:-1])
        self.lp.bound_rows(total_row, node.lower[-1:], node.upper[-1:])
        relaxed = self.lp.solve(self.engine.seconds_left)
        node.bound = max(node.bound, relaxed.bound)
        if node.bound >= self.cutoff:
            return self._close(node)
        if relaxed.solution is None:
            return self._solve_whole(node)

        module_cost = max(self.program.cost[self.modules].max(), 1e-9)
        band = np.floor(_BAND_SHARE * abs(relaxed.objective) / module_cost)
        if node.upper[-1] - node.lower[-1] > band:
            total = np.ceil(relaxed.solution[self.modules].sum() - 1e-6)
            return self._split(node, -1, total - 1, min(total + band, node.upper[-1] - (total == node.lower[-1])))

        choices = self._bound_by_days(node, relaxed)
        log.debug("sizes %s to %s: lp %.6g bound %.6g, best %.6g %s", node.lower, node.upper, relaxed.objective, node.bound, self.best.objective, choices if choices is None else choices.tolist())
        if choices is None or node.bound >= self.cutoff:
            return self._close(node)
        spread = np.ptp(choices, axis=0)
        if not spread.any() or (self.aged and self.days.count <= 8):
            return self._solve_whole(node)
        which = -1 if spread[-1] else int(spread.argmax())
        return self._split(node, which, (choices[:, which].min() + choices[:, which].max()) // 2)

    def _within(self, node: _Node) -> Program:
        program = self.program.bounded(self.modules, node.lower[:-1], node.upper[:-1])
        return replace(
            program,
            row_lower=np.append(program.row_lower[:-1], node.lower[-1]),
            row_upper=np.append(program.row_upper[:-1], node.upper[-1]),
        )

    def _bound_by_days(self, node: _Node, relaxed: Outcome) -> np.ndarray | None:
        """Raise the node's bound, and return the sizes that each day chose.

        The bound is the LP's, plus what integrality adds to each day at the LP's prices.
        """
        assert relaxed.solution is not None
        program, prices = self._within(node), self.lp.row_prices()
        allowed = self.effort.allowance(relaxed.objective) * _DAY_GAP_SHARE
        bound, stitched, choices = relaxed.objective, relaxed.solution.copy(), []
        # The days that added most last time are the likeliest to end this early.
        for day in np.argsort(-self.day_excess, kind="stable"):
            part, columns = self.days.program(program, day, prices), self.days.columns[day]
            lp_cost = float(part.cost @ relaxed.solution[columns])
            effort = Effort(
                absolute_gap=allowed / self.days.count,
                cutoff=lp_cost + self.cutoff - bound + allowed * 1e-3,
                light=True,
            )
            outcome = solve_day(self.layout, columns, part, effort, self.engine)
            self.day_excess[day] = max(0.0, outcome.bound - lp_cost)
            bound += self.day_excess[day]
            node.bound = max(node.bound, bound)
            if outcome.solution is None or node.bound >= self.cutoff:
                return None
            stitched[columns] = outcome.solution
            sizes = stitched[self.modules].round()
            choices.append(np.append(sizes, sizes.sum()))
        self._complete(stitched)
        return np.array(choices)

    def _complete(self, stitched: np.ndarray) -> None:
        """Keep the days' integer decisions, and find the best sizes that suit them all."""
        decided = np.flatnonzero(self.program.integer & ~self.days.shared)
        decisions = stitched[decided].round() + 0.0
        if decisions.tobytes() not in self.tried:
            self.tried.add(decisions.tobytes())
            effort = Effort(self.effort.relative_gap / 10, cutoff=self.best.objective, light=True)
            self._offer(self.engine.solve(self.program.fixed(decided, decisions), effort))

    def _solve_whole(self, node: _Node) -> None:
        """The days agree on sizes, so what is left of the gap lies in the coupling rows."""
        effort = replace(self.effort, cutoff=self.cutoff, light=True)
        outcome = self.engine.solve(self._within(node), effort)
        log.debug("whole %s %s", outcome.objective, outcome.bound)
        self._offer(outcome)
        node.bound = max(node.bound, outcome.bound)
        self._close(node)

    def _offer(self, outcome: Outcome) -> None:
        if outcome.objective < self.best.objective:
            self.best = outcome
