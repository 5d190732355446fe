"""Make the blocks' answers one schedule, by solving windows of it again with the rest held."""

from dataclasses import dataclass, replace

import highspy
import numpy as np
from scipy.sparse import csr_array, hstack

from tiestore.model import custom
from tiestore.sizing.benders import tuning
from tiestore.sizing.benders.followers import settle_followers
from tiestore.sizing.benders.iteration import Benders
from tiestore.solve.backends.highs import WarmLp
from tiestore.solve.program import Program
from tiestore.solve.tolerances import FEASIBLE, NO_POWER

Bases = dict[int, highspy.HighsBasis]
"""Of the windows, by the hour of their join."""


@dataclass(frozen=True)
class _Eased:
    """The yearly rows as a window sees them: it is too short to keep them at any cost."""

    cost: np.ndarray
    """Of the timeline's columns, with what they add to these rows at their prices."""
    lower: np.ndarray
    upper: np.ndarray
    dearer: np.ndarray
    """What it pays on top, outside these limits."""


class Repair:
    def __init__(self, benders: Benders, solution: np.ndarray, bases: Bases) -> None:
        self.chain, self.timeline = benders.chain, benders.chain.timeline
        self.engine, self.directions, self.bases = benders.engine, benders.directions, bases
        self.is_one_way = not np.isnan(self.chain.closed).all()
        timeline, self.solution = self.timeline, solution.copy()
        self.yearly = self.chain.bands.rows
        fade_prices = self.chain.bands.prices()[0] * timeline.is_fade
        self.fade_cost = -(fade_prices @ self.yearly.matrix) * (timeline.hour >= 0)
        """Without it, the first hours that are redone would use up all the room for fade."""
        following = timeline.of("day_fade", "outage_beyond", "custom")
        self.slack = np.r_[timeline.shared_misses, following[timeline.hour[following] < 0]]
        self.custom_slack = np.setdiff1d(timeline.of(*custom.SLACKS), timeline.shared)
        self.prices = np.zeros(len(timeline.row_hour))
        """Of the linking constraints, they are those of the windows that joined the blocks."""
        pools = timeline.layout.model.pools
        spells = (max(pool.kind.min_up_h, pool.kind.min_down_h) for pool in pools)
        self.reach_h = min(max([tuning.LEAST_REACH_H, *spells]), tuning.MOST_REACH_H)

    def join_blocks(self) -> bool:
        """Around each cut where the two sides disagree, or a linking constraint has a price."""
        chain, timeline, yearly = self.chain, self.timeline, self.yearly
        eased, before = self._eased(tuning.JOINING_SPREAD), yearly.matrix @ self.solution
        hours = timeline.row_hour[np.r_[self._broken_rows(), chain.linking[chain.prices != 0]]]
        hours = timeline.later(hours[hours >= 0], self.reach_h)
        cuts = chain.cuts[np.unique(np.searchsorted(chain.cuts, hours, side="right") - 1)]
        if tuning.SETTLES_FOLLOWERS:
            settle_followers(timeline, self.solution)
        is_priced = chain.bands.prices()[0] != 0
        lower = np.where(is_priced, before, np.minimum(eased.lower, before))
        upper = np.where(is_priced, before, np.maximum(eased.upper, before))
        is_free = chain.bands.is_sharp
        lower[is_free], upper[is_free] = -np.inf, np.inf
        # Room for fade was left for this.
        lower[chain.bands.is_fade] = np.minimum(lower, eased.lower)[chain.bands.is_fade]
        eased = replace(eased, lower=lower, upper=upper)
        return all(self._solve_window(cut, eased, self.prices) for cut in cuts)

    def settle_rules(self) -> None:
        """The windows make up for what the yearly rows miss, at ever higher prices."""
        for spread in tuning.SETTLING_SPREADS if not self.chain.is_uncut else ():
            eased = self._eased(spread)
            for cut, has_part in zip(self.chain.cuts, self.chain.has_part, strict=True):
                if not (is_broken := _is_broken(self.yearly, self.solution)).any():
                    return
                if is_broken[has_part].any():
                    self._solve_window(cut, eased)

    def finish(self) -> bool:
        """Redo each block that misses something or sends energy both ways. False on failure."""
        timeline = self.timeline
        self._redo_burning_hours()
        missed = timeline.hour[timeline.misses[self.solution[timeline.misses] > FEASIBLE]]
        is_missed = np.isin(np.arange(timeline.hours), missed)
        for hours, has_part in zip(self.chain.hours, self.chain.has_part, strict=True):
            is_due = is_missed[hours].any() or self.directions.burns(self.solution, hours)
            if (is_due or self._misses_a_rule(has_part)) and not self._redo(hours):
                return False
        return not len(self._broken_rows())

    @property
    def is_short(self) -> bool:
        return bool((self.solution[self.timeline.misses] > FEASIBLE).any())

    @property
    def cost(self) -> float:
        """With an estimate for what the yearly rows still miss."""
        return self.timeline.cost(self.solution) + self.chain.bands.miss_costs(self.solution)[0]

    def _redo_burning_hours(self) -> None:
        """In short spans, which are far quicker than blocks, unless that misses something."""
        burns = (self.directions.flows(self.solution).min(axis=0) > NO_POWER).any(axis=1)
        reach = np.ones(2 * tuning.REDONE_REACH_H + 1)
        is_near = np.convolve(burns, reach)[tuning.REDONE_REACH_H :][: len(burns)] > 0
        for hours in self.chain.hours if tuning.REDONE_REACH_H else ():
            near = hours[is_near[hours]]
            if not 0 < len(near) < len(hours):
                continue
            for span in np.split(near, np.flatnonzero(np.diff(near) > 1) + 1):
                before, paid = self.solution.copy(), self.timeline.penalty_paid(self.solution)
                if not self._redo(span) or self.timeline.penalty_paid(self.solution) > paid:
                    self.solution = before

    def _eased(self, spread: float) -> _Eased:
        (prices, reach), yearly = self.chain.bands.prices(), self.yearly
        dearer = np.minimum(spread * reach, self.timeline.penalty)
        cost = self.timeline.program.cost - prices @ yearly.matrix
        return _Eased(cost, yearly.row_lower, yearly.row_upper, dearer)

    def _misses_a_rule(self, among: np.ndarray) -> bool:
        missed = self.timeline.shared_misses
        is_paid_for = (self.solution[missed] > FEASIBLE / self.timeline.stage_hours).any()
        return bool(is_paid_for or _is_broken(self.yearly, self.solution)[among].any())

    def _broken_rows(self) -> np.ndarray:
        return np.flatnonzero(_is_broken(self.timeline.program, self.solution))

    def _solve_window(self, cut: int, eased: _Eased, prices: np.ndarray | None = None) -> bool:
        hours = self.timeline.later(cut, np.arange(-self.reach_h, self.reach_h))
        columns, rows, part = self._part(self.timeline.columns_in(hours))
        at = np.flatnonzero(np.isin(rows, self.timeline.yearly))
        own = np.searchsorted(self.timeline.yearly, rows[at])
        rest = (self.yearly.matrix @ self.solution)[own] - part.matrix[at] @ self.solution[columns]
        part.row_lower[at], part.row_upper[at] = eased.lower[own] - rest, eased.upper[own] - rest
        part = _with_slack(replace(part, cost=eased.cost[columns]), at, eased.dearer[own])
        lp = self._lp(part)
        if cut in self.bases:
            lp.basis = self.bases[cut]
        if (found := lp.solve(self.engine.seconds_left).solution) is None:
            return False
        self.bases[cut] = lp.basis
        if prices is not None:
            prices[rows] = lp.row_prices()
        if self.is_one_way and (found := self._one_way(lp, part, columns, hours, found)) is None:
            return False
        self.solution[columns] = found[: len(columns)]
        return True

    def _redo(self, hours: np.ndarray) -> bool:
        """With every rule as it stands."""
        columns, _, part = self._part(np.r_[self.timeline.columns_in(hours), self.slack])
        part = replace(part, cost=part.cost + self.fade_cost[columns])
        lp = self._lp(part)
        found = lp.solve(self.engine.seconds_left).solution
        if found is None or (found := self._one_way(lp, part, columns, hours, found)) is None:
            return False
        self.solution[columns] = found
        return True

    def _part(self, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray, Program]:
        """The columns in order, their rows, and their LP with all other columns held."""
        program, columns = self.timeline.program, np.unique(columns)
        rows = np.unique(self.timeline.pattern[:, columns].indices)
        entries = program.matrix[rows]
        if len(self.custom_slack):
            # A user's row may end beyond the window. Without its slack, its price has no limit.
            columns = np.union1d(columns, np.intersect1d(entries.indices, self.custom_slack))
        matrix, closed = entries[:, columns], self.chain.closed[columns]
        taken = entries @ self.solution - matrix @ self.solution[columns]
        part = Program(
            program.cost[columns],
            np.fmax(program.lower[columns], closed),
            np.fmin(program.upper[columns], closed),
            program.integer[columns],
            matrix,
            program.row_lower[rows] - taken,
            program.row_upper[rows] - taken,
        )
        return columns, rows, part

    def _lp(self, part: Program) -> WarmLp:
        lp = self.engine.warm_lp(part, scale=self.chain.scale)
        lp.prefer_simplex()
        return lp

    def _one_way(
        self, lp: WarmLp, part: Program, columns: np.ndarray, hours: np.ndarray, first: np.ndarray
    ) -> np.ndarray | None:
        """Close one way wherever both are used: by turns, unless that misses something."""
        missed = np.flatnonzero(np.isin(columns, self.timeline.misses))
        for by_turns in (True, False):
            answer: np.ndarray | None = first
            while answer is not None:
                self.solution[columns] = answer[: len(columns)]
                closed, values = self.directions.to_close(self.solution, by_turns, hours)
                if not len(closed):
                    break
                lp.bound_columns(np.searchsorted(columns, closed), values, values)
                answer = lp.solve(self.engine.seconds_left).solution
            if answer is not None and (
                not by_turns or answer[missed].sum() <= first[missed].sum() + FEASIBLE
            ):
                return answer
            lp.bound_columns(np.arange(len(part.cost)), part.lower, part.upper)
        return None


def _with_slack(program: Program, rows: np.ndarray, prices: np.ndarray) -> Program:
    """Two more columns for each of these rows, by which it may be missed either way."""
    count = 2 * len(rows)
    entries = np.repeat([1.0, -1.0], len(rows)), (np.tile(rows, 2), np.arange(count))
    slack = csr_array(entries, (len(program.row_lower), count))
    return replace(
        program,
        cost=np.r_[program.cost, prices, prices],
        lower=np.r_[program.lower, np.zeros(count)],
        upper=np.r_[program.upper, np.full(count, np.inf)],
        integer=np.r_[program.integer, np.zeros(count, bool)],
        matrix=hstack([program.matrix, slack], format="csr"),
    )


def _is_broken(program: Program, solution: np.ndarray) -> np.ndarray:
    activity = program.matrix @ solution
    return (activity < program.row_lower - NO_POWER) | (activity > program.row_upper + NO_POWER)
