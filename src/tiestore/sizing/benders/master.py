"""The master LP: the sizes and what joins the blocks, with cuts for what each block costs."""

from copy import copy
from dataclasses import replace
from typing import Protocol, Self

import numpy as np
from scipy.sparse import csr_array, hstack

from tiestore.sizing.benders import tuning
from tiestore.sizing.benders.chain import Chain
from tiestore.sizing.benders.subproblem import SubproblemSolution
from tiestore.sizing.benders.trust_region import Box
from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Outcome, Stop

_TIE_BREAK = 0.01


class SharedCuts(Protocol):
    """Rows on the shared columns alone, which are found only as the sizes become known."""

    def points(self, shared: np.ndarray) -> list[np.ndarray]:
        """The same sizes, in the terms of each thing that gives the rows."""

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
    """Its columns are a point of the chain, the blocks' total cost, and then each block's cost.

    A block's cuts hold only under the prices that the linking constraints had then. So each set of
    prices gets its own columns for the blocks, and the total lies above the sum of every set.
    """

    def __init__(self, chain: Chain, engine: Engine, more: SharedCuts | None) -> None:
        self.more, self._more_rows = more, 0
        self.chain, self.engine, self.plain = chain, engine, chain.master()
        plain, self.money = self.plain, 1000 * chain.scale
        self.program = replace(
            plain,
            cost=np.r_[plain.cost, self.money],
            lower=np.r_[plain.lower, -np.inf],
            upper=np.r_[plain.upper, np.inf],
            integer=np.zeros(chain.width + 1, bool),
            matrix=csr_array(hstack([plain.matrix, csr_array((plain.matrix.shape[0], 1))])),
        )
        self.lp, self.width = engine.warm_lp(self.program, scale=self.money), chain.width + 1
        self.cuts: list[tuple[int, np.ndarray]] = []
        """For each added row: its block, or −1 for none, and that block's hourly prices."""
        self._added: list[tuple[csr_array, np.ndarray]] = []
        self._known: set[int] = set()
        self._prices: np.ndarray | None = None
        self._penalty = chain.timeline.penalty
        self._level_row: np.ndarray | None = None

    def copied(self) -> Self:
        """With the same cuts, for a search whose own cuts are no bound."""
        twin = copy(self)
        twin.lp = self.engine.warm_lp(self.program, scale=self.money)
        twin.lp.add_free_columns(self.width - len(self.program.cost))
        for rows, limits in self._added:
            twin.lp.add_rows(rows, limits)
        twin.cuts, twin._added, twin._known = [*self.cuts], [*self._added], {*self._known}
        twin._penalty = np.nan
        return twin

    @property
    def full_box(self) -> Box:
        lower, upper = self.plain.lower.copy(), self.plain.upper.copy()
        if self.more:
            self.more.limit(upper)
        return lower, upper

    def any_point(self, box: Box, near: np.ndarray | None = None) -> np.ndarray | None:
        """Cheap by the master's own costs, with little fade, and states as high as in ``near``.

        Without that, obligations are on their pace.
        """
        chain, cost, (lower, upper) = self.chain, self.plain.cost.copy(), box
        cost[np.searchsorted(chain.timeline.shared, chain.timeline.of("day_fade"))] += self.money
        states, upper = np.arange(len(chain.timeline.shared), len(chain.held)), upper.copy()
        states = states[chain.is_standing] if near is None else states
        cost[states], upper[states] = -chain.scale, 0.0 if near is None else near[states]
        lp = self.engine.warm_lp(replace(self.plain, cost=cost, lower=lower, upper=upper))
        return lp.solve().solution

    def to_try(self, box: Box) -> Outcome:
        """The best point that the shared cuts accept."""
        is_final = bool((box[0] == box[1])[self.plain.integer].all())
        for _ in range(tuning.MOST_SHARED_CUTS):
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
        self._catch_up()
        self.lp.bound_columns(np.arange(self.chain.width), *box)
        outcome, offset = (
            self.lp.solve_confirmed(self.engine.seconds_left),
            self.chain.timeline.reduced.offset,
        )
        if outcome.solution is None:
            return outcome
        return replace(
            outcome,
            solution=outcome.solution[: self.chain.width].clip(*box),
            objective=outcome.objective + offset,
            bound=outcome.bound + offset,
        )

    def furthest(self, measure: np.ndarray, most_cost: float) -> tuple[float, np.ndarray | None]:
        """The most of a measure of the shared columns that may cost so little, and where.

        Of several such points it gives a cheap one.
        """
        columns, cost = np.arange(self.chain.width + 1), np.r_[self.plain.cost, self.money]
        if self._level_row is None:
            self._level_row = np.array([len(self.plain.row_lower) + len(self.cuts)])
            self._add_rows([(columns, -cost / self.money)], [-np.inf])
        limit = (self.chain.timeline.reduced.offset - most_cost) / self.money
        aim, unlimited = np.zeros(len(columns)), np.array([np.inf])
        aim[: len(measure)] = -measure / np.abs(measure).max() * self.money
        self.lp.bound_rows(self._level_row, np.array([limit]), unlimited)
        points = []
        for weight in (
            _TIE_BREAK * self.money / (self.chain.timeline.module_cost or self.money),
            0,
        ):
            self.lp.price_columns(columns, aim + weight * cost)
            points.append(self.solve(self.full_box).solution)
        self.lp.bound_rows(self._level_row, -unlimited, unlimited)
        self.lp.price_columns(columns, cost)
        return np.inf if points[1] is None else measure @ points[1][: len(measure)], points[0]

    def add_cuts(self, answers: list[SubproblemSolution]) -> None:
        chain, rows, limits, prices = self.chain, [], [], []
        if not np.array_equal(self._prices, chain.prices):  # type: ignore[arg-type]
            self._add_blocks_columns()
        first = self.width - chain.count
        for index, (piece, answer) in enumerate(zip(chain.pieces, answers, strict=True)):
            slopes = answer.subgradients / self.money
            limit = answer.outcome.objective / self.money - slopes @ answer.given
            if (key := hash((first + index, round(limit, 7), *slopes.round(9)))) in self._known:
                continue
            self._known.add(key)
            rows.append((np.append(piece.subproblem.inputs, first + index), np.append(-slopes, 1)))
            limits.append(limit)
            prices.append((index, answer.row_prices[piece.balances].astype(np.float32)))
        self._add_rows(rows, limits, prices)

    def _add_blocks_columns(self) -> None:
        chain, shared = self.chain, self.chain.timeline.shared
        self._prices, own = chain.prices, self.width + np.arange(chain.count)
        self.lp.add_free_columns(chain.count)
        self.width += chain.count
        priced = (chain.cost[shared] - chain.timeline.program.cost[shared]) / self.money
        used = np.flatnonzero(priced)
        total = np.r_[used, chain.width, own], np.r_[-priced[used], 1, -np.ones(chain.count)]
        self._add_rows([total], [chain.offset / self.money])

    def _catch_up(self) -> None:
        """With the shared cuts, and with the penalty. Cuts made under a lower one still hold."""
        for coefficients, lower in self.more.rows(self._more_rows) if self.more else ():
            used, self._more_rows = np.flatnonzero(coefficients), self._more_rows + 1
            self._add_rows([(used, coefficients[used])], [lower])
        if self._penalty != self.chain.timeline.penalty:
            self.plain, self._penalty = self.chain.master(), self.chain.timeline.penalty
            self.lp.price_columns(np.arange(self.chain.width), self.plain.cost)

    def _add_rows(
        self,
        rows: list[tuple[np.ndarray, np.ndarray]],
        limits: list[float],
        cuts: list[tuple[int, np.ndarray]] | None = None,
    ) -> None:
        if rows:
            columns, values = map(np.concatenate, zip(*rows, strict=True))
            starts = np.r_[0, np.cumsum([len(each) for each, _ in rows])]
            matrix = csr_array((values, columns, starts), (len(rows), self.width))
            self._added.append((matrix, np.array(limits)))
            self.lp.add_rows(*self._added[-1])
            self.cuts += cuts or [(-1, np.empty(0))] * len(rows)

    def yearly_prices(self) -> np.ndarray:
        return self.lp.row_prices()[len(self.chain.master_rows) : len(self.plain.row_lower)]

    def row_prices(self) -> np.ndarray:
        """Of the timeline's balances and yearly rows. The last solve's weights blend the cuts."""
        chain, timeline, duals = self.chain, self.chain.timeline, self.lp.row_prices()
        first = len(self.plain.row_lower)
        balances = timeline.balances
        prices = np.zeros(len(timeline.row_hour))
        prices[timeline.yearly] = self.yearly_prices()
        for weight, (block, own) in zip(duals[first:] / self.money, self.cuts, strict=True):
            if weight and block >= 0:
                prices[balances[chain.hours[block]]] += weight * own
        return prices
