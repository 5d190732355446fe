"""The master LP: the sizes and what joins the blocks, with cuts for what each block costs."""

from dataclasses import replace
from typing import Protocol

import numpy as np
from scipy.sparse import csr_array, hstack

from tiestore.sizing.benders.chain import Chain
from tiestore.sizing.benders.subproblem import SubproblemSolution
from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Outcome, Stop
from tiestore.solve.tolerances import INTEGRALITY, SAME_COST

Box = tuple[np.ndarray, np.ndarray]
_MOST_NODES = 2000
_MOST_SHARED_CUTS = 100


class SharedCuts(Protocol):
    """Rows on the shared columns alone, which are found only as the sizes become known."""

    def point(self, shared: np.ndarray) -> np.ndarray:
        """The same sizes, in the terms of whatever gives the rows."""

    def rows(self, first: int) -> list[tuple[np.ndarray, float]]:
        """All that are known from this one on, as coefficients ≥ limit."""

    def limit(self, upper: np.ndarray) -> None:
        """Lower these upper bounds, as far as ``tighten`` has gone."""

    def accepts(self, shared: np.ndarray, is_final: bool) -> bool:
        """If not, there is a new row."""

    def mend(self, solution: np.ndarray) -> None:
        """Make a timeline's solution pay for what the rows still miss."""

    def tighten(self, shared: np.ndarray, slack: float) -> bool:
        """Whether these sizes show that a limit must be lower."""


class Master:
    """Its columns are a point of the chain, and then each block's cost."""

    def __init__(self, chain: Chain, engine: Engine, more: SharedCuts | None) -> None:
        self.more, self._more_rows = more, 0
        self.chain, self.engine, self.plain = chain, engine, chain.master()
        plain, count = self.plain, chain.count
        self.money = 1000 * chain.scale
        self.program = replace(
            plain,
            cost=np.r_[plain.cost, np.full(count, self.money)],
            lower=np.r_[plain.lower, np.full(count, -np.inf)],
            upper=np.r_[plain.upper, np.full(count, np.inf)],
            integer=np.zeros(chain.width + count, bool),
            matrix=csr_array(hstack([plain.matrix, csr_array((plain.matrix.shape[0], count))])),
        )
        self.lp = engine.warm_lp(self.program, scale=self.money)
        self.cuts: list[tuple[int, np.ndarray]] = []
        """For each added row: its block, or −1 for none, and that block's hourly prices."""
        self.known_costs = np.full(count, -np.inf)

    @property
    def full_box(self) -> Box:
        lower, upper = self.plain.lower.copy(), self.plain.upper.copy()
        if self.more:
            self.more.limit(upper)
        return lower, upper

    def take_up_penalty(self) -> None:
        """Cuts made under a lower penalty still hold."""
        self.plain = self.chain.master()
        self.lp.price_columns(np.arange(self.chain.width), self.plain.cost)

    def any_point(self, box: Box) -> np.ndarray | None:
        """Before there are cuts: cheap by the master's own costs, and with little fade."""
        cost, timeline = self.plain.cost.copy(), self.chain.timeline
        cost[np.searchsorted(timeline.shared, timeline.of("day_fade"))] += self.money
        return (
            self.engine.warm_lp(replace(self.plain, cost=cost, lower=box[0], upper=box[1]))
            .solve()
            .solution
        )

    def nearest(self, point: np.ndarray, box: Box) -> np.ndarray | None:
        """With no more stored energy, no smaller sizes, and as little change as will do."""
        timeline, integer = self.chain.timeline, self.plain.integer
        states = np.arange(len(timeline.shared), len(self.chain.held))
        sizes = np.searchsorted(timeline.shared, timeline.sizes)
        for less, more in ((0, 0), (0.003, 0), (0.03, 0), (0.03, 0.01), (1, 0.1)):
            lower, upper = box[0].copy(), box[1].copy()
            lower[states], upper[states] = point[states] * (1 - less), point[states]
            lower[sizes], upper[sizes] = (
                point[sizes],
                np.minimum(point[sizes] * (1 + more), upper[sizes]),
            )
            lower[integer] = upper[integer] = point[integer]
            if (found := self.to_try((lower, upper)).solution) is not None:
                return found
        return None

    def to_try(self, box: Box) -> Outcome:
        """The best point that the shared cuts accept."""
        is_final = bool((box[0] == box[1])[self.plain.integer].all())
        for _ in range(_MOST_SHARED_CUTS):
            outcome, shared = self.solve(box), len(self.chain.timeline.shared)
            if (
                outcome.solution is None
                or not self.more
                or self.more.accepts(outcome.solution[:shared], is_final)
            ):
                return outcome
        return self.engine.noted(
            Outcome(stop=Stop.NUMERICAL, detail="the outages' cuts did not settle")
        )

    def solve(self, box: Box) -> Outcome:
        for coefficients, lower in self.more.rows(self._more_rows) if self.more else ():
            used, self._more_rows = np.flatnonzero(coefficients), self._more_rows + 1
            self.cuts.append((-1, np.empty(0)))
            self._add_rows([(used, coefficients[used])], [lower])
        self.lp.bound_columns(np.arange(self.chain.width), *box)
        outcome, offset = self.lp.solve(self.engine.seconds_left), self.chain.offset
        if outcome.solution is None:
            return outcome
        self.known_costs = outcome.solution[self.chain.width :] * self.money
        point = outcome.solution[: self.chain.width].clip(*box)
        return replace(
            outcome,
            solution=point,
            objective=outcome.objective + offset,
            bound=outcome.bound + offset,
        )

    def add_cuts(self, answers: list[SubproblemSolution], all_of_them: bool = False) -> int:
        """Those that the last solution breaks. Returns how many."""
        rows, limits = [], []
        for index, (piece, answer) in enumerate(zip(self.chain.pieces, answers, strict=True)):
            cost = answer.outcome.objective
            if all_of_them or cost > self.known_costs[index] + 10 * SAME_COST * abs(cost):
                rows.append(
                    (
                        np.r_[piece.subproblem.inputs, self.chain.width + index],
                        np.r_[-answer.subgradients / self.money, 1],
                    )
                )
                limits.append((cost - answer.subgradients @ answer.given) / self.money)
                self.cuts.append((index, answer.row_prices[piece.balances].astype(np.float32)))
        self._add_rows(rows, limits)
        return len(rows)

    def _add_rows(self, rows: list[tuple[np.ndarray, np.ndarray]], limits: list[float]) -> None:
        if rows:
            columns, values = map(np.concatenate, zip(*rows, strict=True))
            starts = np.r_[0, np.cumsum([len(each) for each, _ in rows])]
            self.lp.add_rows(
                csr_array((values, columns, starts), (len(rows), len(self.program.cost))),
                np.array(limits),
            )

    def best_integer(self, box: Box, allowance: float) -> Outcome:
        """Branch and bound on the few integer sizes, nearest side first."""
        integer = np.flatnonzero(self.plain.integer)
        best, bound, stack = Outcome(), np.inf, [(-np.inf, box)]
        for _ in range(_MOST_NODES):
            if not stack:
                break
            known, (lower, upper) = stack.pop()
            outcome = (
                Outcome(bound=known)
                if known >= best.objective - allowance
                else self.solve((lower, upper))
            )
            if outcome.solution is None or outcome.bound >= best.objective - allowance:
                bound = min(bound, max(known, outcome.bound))
                continue
            sizes = outcome.solution[integer]
            apart = np.abs(sizes - sizes.round())
            if (apart <= INTEGRALITY).all():
                best = outcome
                continue
            # The dearest size matters most.
            column = integer[
                np.argmax((apart > INTEGRALITY) * (1 + np.abs(self.plain.cost[integer])))
            ]
            fewer, more = upper.copy(), lower.copy()
            fewer[column], more[column] = (
                np.floor(outcome.solution[column]),
                np.ceil(outcome.solution[column]),
            )
            sides = [(outcome.bound, (lower, fewer)), (outcome.bound, (more, upper))]
            stack += sides if outcome.solution[column] % 1 >= 0.5 else sides[::-1]
        return replace(best, bound=min([bound, best.objective, *(known for known, _ in stack)]))

    def yearly_prices(self) -> np.ndarray:
        return self.lp.row_prices()[len(self.chain.master_rows) : len(self.plain.row_lower)]

    def row_prices(self) -> np.ndarray:
        """Of the timeline's balances and yearly rows. The last solve's weights blend the cuts."""
        chain, timeline, duals = self.chain, self.chain.timeline, self.lp.row_prices()
        first = len(self.plain.row_lower)
        balances = timeline.rows(timeline.layout.rows["balance_power"].values[0])
        prices = np.zeros(len(timeline.row_hour))
        prices[timeline.yearly] = self.yearly_prices()
        for weight, (block, own) in zip(duals[first:] / self.money, self.cuts, strict=True):
            if weight and block >= 0:
                prices[balances[chain.hours[block]]] += weight * own
        prices[balances] *= np.abs(prices[balances]) > 2 * timeline.nudge
        return prices * timeline.row_scale
