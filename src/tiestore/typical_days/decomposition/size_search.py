"""Branch and bound over the storage sizes, with each day solved on its own.

One MILP over all days must explore the product of the days' search trees. Here a range of sizes is
bounded by Lagrangian relaxation instead: each day picks its own sizes within the range and pays
the LP's prices for them, so the work is the sum of the days' trees.
"""

import heapq
import logging
from collections import deque
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Effort, Outcome, Stop
from tiestore.solve.layout import Layout
from tiestore.solve.program import Program
from tiestore.solve.tolerances import FEASIBLE, SAME_COST
from tiestore.typical_days.decomposition.day_lp import MonolithicLp, day_lp
from tiestore.typical_days.decomposition.day_solver import DaySolver
from tiestore.typical_days.decomposition.days import Days
from tiestore.typical_days.decomposition.deep_search import solve_day
from tiestore.typical_days.decomposition.ranges import Measures, Range, whole_sizes

log = logging.getLogger(__name__)

# Totals whose prices differ by less than this share of the cost are bounded together.
_BAND_SHARE = 0.005
# The share of the allowed gap that the days' own gaps may use up.
_DAY_GAP_SHARE = 0.6
# Until there is a solution to fall back on, no day may take longer than this.
_FIRST_NODES = 300
_VISITS_PER_DOUBLING = 4
# A small case that still has ranges open after this many goes to the solver as one MILP.
_MOST_VISITS = 12
# A better plan from the next ranges often closes one without its MILP.
_VISITS_BEFORE_MILP = 2
_CAPACITY_STEP = 0.02


class BranchAndBound:
    """It can be stopped and run again, and tells ``on_bound`` of each bound that it proves."""

    def __init__(
        self, layout: Layout, program: Program, engine: Engine, on_bound: Callable[[float], None]
    ) -> None:
        self.layout, self.engine, self.on_bound = layout, replace(engine), on_bound
        self.relaxation, self.effort, self.was_stopped = program, Effort(), False
        engine = self.engine
        self.measures = Measures(layout, program)
        self.program = self.measures.program
        modules = layout.of("modules")
        prices = program.cost[modules][program.upper[modules] > program.lower[modules]]
        self.module_cost = max(prices.min(initial=np.inf), SAME_COST * program.cost_scale)
        self.visits = 0
        self.ages = len(layout.of("day_fade")) > 0
        self.days = Days(layout, self.program)
        self.day_solver = DaySolver(layout, self.days, engine)
        self.lp = day_lp(layout, self.program, self.days, engine)
        self.best = Outcome()
        self.day_excess = np.zeros(self.days.count)
        self.completed: set[bytes] = set()
        self.queue, self.closed_bound = [self.measures.full_range()], np.inf
        self.stubborn: deque[tuple[int, Range]] = deque()
        """Ranges that the days could not close, each with the visit at which its MILP is due."""

    @property
    def cutoff(self) -> float:
        return self.effort.cutoff_after(self.best)

    @property
    def open_bound(self) -> float:
        nodes = [*self.queue[:1], *(node for _, node in self.stubborn)]
        return min((node.bound for node in nodes), default=np.inf)

    @property
    def bound(self) -> float:
        return min(self.closed_bound, self.best.objective, self.open_bound)

    def bound_by_lp(self) -> None:
        """The first bound, which a search that is cut short then has in any case."""
        self.queue[0].bound = self.lp.solve().bound
        self.on_bound(self.bound)

    def run(self, effort: Effort, deadline: float, pause: Engine) -> Outcome:
        """It stops at ``deadline``; or between two steps, at the target or the end of ``pause``."""
        self.effort, self.engine.deadline = replace(effort, target=-np.inf), deadline
        while self.open_bound < self.cutoff and pause.seconds_left and not self.engine.must_stop:
            self._step()
            self.on_bound(self.bound)
            if self.best.objective <= effort.target:
                break
        self.was_stopped = self.open_bound < self.cutoff
        if self.was_stopped:
            self.engine.noted(Outcome(stop=Stop.TIME))
        return replace(self.best, bound=self.bound)

    def _step(self) -> None:
        queue, stubborn = self.queue, self.stubborn
        can_explore = bool(queue) and queue[0].bound < self.cutoff
        if self.days.count == 1 or (
            self.visits >= _MOST_VISITS and isinstance(self.lp, MonolithicLp)
        ):
            node = replace(self.measures.full_range(), bound=self.bound)
            queue.clear()
            stubborn.clear()
            self.closed_bound = np.inf
            self._solve_monolithic(node)
        elif stubborn and (stubborn[0][0] <= self.visits or not can_explore):
            self._solve_monolithic(stubborn.popleft()[1])
        else:
            node = heapq.heappop(queue)
            parts = self._explore(node, queue[0].bound if queue else np.inf)
            if parts is None:
                stubborn.append((self.visits + _VISITS_BEFORE_MILP, node))
            elif not parts:
                self.closed_bound = min(self.closed_bound, node.bound)
            for part in parts or ():
                heapq.heappush(queue, part)

    def _explore(self, node: Range, next_bound: float) -> list[Range] | None:
        """Raise the node's bound, and return the ranges in it that still need work.

        None if it takes a MILP over all days to get further.
        """
        measures, total = self.measures, self.measures.total
        measures.limit(self.lp, node)
        relaxed = self.lp.solve(self.cutoff)
        node.bound = max(node.bound, relaxed.bound)
        if node.bound >= self.cutoff:
            return []
        if relaxed.solution is None:
            return [node] if self.engine.must_stop else None
        if node.bound > next_bound:
            return [node]

        at_lp = measures.of(relaxed.solution)
        # Where one total after another has to be ruled out, ever more are tried at a time.
        band = np.floor(_BAND_SHARE * abs(relaxed.objective) / self.module_cost)
        band += 2 ** min(self.visits // _VISITS_PER_DOUBLING, 20) - 1
        if node.upper[total] - node.lower[total] > band:
            first = min(np.ceil(at_lp[total] - FEASIBLE), node.upper[total] - band)
            return measures.split(node, total, first - 1, first + band)

        hurried = self.best.solution is None and not node.visits
        node.visits += 1
        self.visits += 1
        choices, settled = self._bound_by_days(node, relaxed, _FIRST_NODES if hurried else None)
        log.debug("Sizes %s to %s cost at least %.6g", node.lower, node.upper, node.bound)
        if node.bound >= self.cutoff:
            return []
        if (hurried and not settled) or self.engine.must_stop:
            return [node]
        parts = [] if choices is None else self._branch(node, choices, at_lp)
        return parts or None

    def _branch(self, node: Range, choices: np.ndarray, at_lp: np.ndarray) -> list[Range]:
        """Split where the days' own choices are furthest from being one plan."""
        measures, capacity = self.measures, self.measures.capacity
        if self.days.coupling.any() and isinstance(self.lp, MonolithicLp):
            # Prices cannot close all of a gap that lies in the coupling rows. In a small case, one
            # MILP over the range closes it sooner than more branching does.
            return []
        if self.ages:
            # A day may count on capacity that the other days' wear would take away.
            beyond_mwh = choices[:, capacity].max() - at_lp[capacity]
            if beyond_mwh > _CAPACITY_STEP * at_lp[capacity] + 1000 * FEASIBLE:
                return measures.split(node, capacity, at_lp[capacity] + beyond_mwh / 3)
        sizes = choices[:, :capacity].round()
        spread = np.ptp(sizes, axis=0)
        if not spread.any():
            return []
        which = measures.total if spread[measures.total] else int(spread.argmax())
        return measures.split(node, which, (sizes[:, which].min() + sizes[:, which].max()) // 2)

    def _bound_by_days(
        self, node: Range, relaxed: Outcome, max_nodes: int | None
    ) -> tuple[np.ndarray | None, bool]:
        """The bound is the LP's, plus what integrality adds to each day at the LP's prices.

        Returns each day's measures, and whether every day reached its gap.
        """
        assert relaxed.solution is not None
        program = self.measures.within(node)
        spare_gap = self.effort.allowance(relaxed.objective) * _DAY_GAP_SHARE
        bound, stitched, settled = relaxed.bound, relaxed.solution.copy(), True
        choices = np.zeros((self.days.count, len(node.lower)))
        # The days that added most last time are the likeliest to end this early.
        for done, day in enumerate(np.argsort(-self.day_excess, kind="stable")):
            costs, lp_cost = self.lp.day_costs(day)
            effort = Effort(
                absolute_gap=max(spare_gap, 0.0) / (self.days.count - done),
                cutoff=lp_cost + self.cutoff - bound + SAME_COST * abs(bound),
                max_nodes=max_nodes,
                light=True,
            )
            outcome = self.day_solver.solve(day, self.days.program(program, day, costs), effort)
            self.day_excess[day] = max(0.0, outcome.bound - lp_cost)
            bound += self.day_excess[day]
            node.bound = max(node.bound, bound)
            if outcome.solution is None or node.bound >= self.cutoff:
                return None, False
            settled &= effort.is_met_by(outcome)
            spare_gap -= min(outcome.objective - outcome.bound, effort.absolute_gap)
            stitched[self.days.columns[day]] = outcome.solution
            choices[day] = self.measures.of(stitched)
        self._complete(stitched)
        return choices, settled

    def _complete(self, stitched: np.ndarray) -> None:
        """Keep the days' integer decisions, and find the best sizes that suit them all."""
        decided = np.flatnonzero(self.program.integer & ~self.days.shared)
        decisions = stitched[decided].round() + 0.0
        if decisions.tobytes() in self.completed:
            return
        self.completed.add(decisions.tobytes())
        lp = day_lp(self.layout, self.program.fixed(decided, decisions), self.days, self.engine)
        lp.start_from(self.lp)
        self._offer(whole_sizes(lp, self.measures, self.best.objective, self.effort))

    def _solve_monolithic(self, node: Range) -> None:
        """The last resort, for a gap that the days cannot see: it lies in the coupling rows."""
        effort = replace(self.effort, cutoff=self.cutoff)
        if node.bound >= self.cutoff:
            outcome = Outcome()
        elif self.days.count == 1:
            outcome = solve_day(
                self.layout, self.days.columns[0], self.relaxation, effort, self.engine
            )
        else:
            outcome = self.engine.solve(self.measures.within(node), replace(effort, light=True))
        self._offer(outcome)
        node.bound = max(node.bound, outcome.bound)
        if node.bound < self.cutoff and self.engine.must_stop:
            self.stubborn.appendleft((0, node))
        else:
            self.closed_bound = min(self.closed_bound, node.bound)

    def _offer(self, outcome: Outcome) -> None:
        if outcome.objective < self.best.objective:
            self.best = outcome
