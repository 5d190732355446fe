"""Make the blocks' answers one schedule, by solving windows of it again with the rest held."""

from dataclasses import replace

import numpy as np

from tiestore.model import custom
from tiestore.sizing.benders.chain import Chain
from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.highs import WarmLp
from tiestore.solve.program import Program
from tiestore.solve.tolerances import FEASIBLE, NO_POWER

_LEAST_REACH_H = 24
_MOST_REACH_H = 48
# A window may take this many windows' share of the room that is left for fade.
_FADE_WINDOWS = 4


class Repair:
    def __init__(self, chain: Chain, solution: np.ndarray, engine: Engine) -> None:
        self.chain, self.timeline, self.engine = chain, chain.timeline, engine
        timeline, self.solution = self.timeline, solution.copy()
        self.by_hour = np.argsort(timeline.hour, kind="stable").astype(np.int32)
        self.starts = np.searchsorted(timeline.hour[self.by_hour], np.arange(timeline.hours + 1))
        self.yearly = chain.bands.rows
        following = timeline.of("day_fade", "outage_beyond", "custom")
        self.slack = np.r_[timeline.shared_misses, following[timeline.hour[following] < 0]]
        self.custom_slack = np.setdiff1d(timeline.of(*custom.SLACKS), timeline.shared)
        self.burnt = False
        """Whether the bound's own answer sent energy both ways."""
        self.is_overdrawn = False
        """Whether a window took more than its share of fade, which other hours must give up."""
        self.prices = np.zeros(len(timeline.row_hour))
        spells = (
            max(pool.kind.min_up_h, pool.kind.min_down_h) for pool in timeline.layout.model.pools
        )
        self.reach_h = min(max([_LEAST_REACH_H, *spells]), _MOST_REACH_H)
        of = timeline.layout.columns
        # By (hour, store or link). Where the binary is 1, a store charges and a link flows back.
        self.one, self.other, self.binary = (
            timeline.columns(np.c_[of[store].values[0], of[link].values[0]])
            for store, link in (
                ("charge", "back_scheduled"),
                ("discharge", "flow"),
                ("charging", "reverse_scheduled"),
            )
        )
        self.is_link = np.arange(self.one.shape[1]) >= of["charge"].shape[-1]

    def join_blocks(self) -> bool:
        """Around each cut where the two sides disagree, or a linking constraint has a price."""
        chain, timeline = self.chain, self.timeline
        hours = timeline.row_hour[np.r_[self._broken_rows(), chain.linking[chain.prices != 0]]]
        hours = (hours[hours >= 0] + self.reach_h) % timeline.hours
        cuts = chain.cuts[np.unique(np.searchsorted(chain.cuts, hours, side="right") - 1)]
        program, bands, yearly = timeline.program, chain.bands, self.yearly
        lower, upper = program.row_lower.copy(), program.row_upper.copy()
        cost = program.cost - bands.fade_prices() @ yearly.matrix
        eased = replace(program, cost=cost, row_lower=lower, row_upper=upper)
        # A window is too short to mend a yearly row, and trying to would spoil its prices.
        before = yearly.matrix @ self.solution
        upper[timeline.yearly] = np.maximum(yearly.row_upper, before)
        kept, fade = np.minimum(yearly.row_lower, before), timeline.yearly[bands.is_fade]
        # A window that would pay more for fade than the blocks do gets all that it wants.
        # Starved of it, it would lose load, and hand them prices that make their bound useless.
        dearest = bands.dearest()[bands.is_fade]
        for done, cut in enumerate(cuts):
            window = np.arange(cut - self.reach_h, cut + self.reach_h) % timeline.hours
            lower[timeline.yearly] = kept
            spare = (yearly.matrix @ self.solution - kept)[bands.is_fade].clip(min=0)
            lower[fade] = (yearly.matrix @ self.solution)[bands.is_fade] - spare * min(
                _FADE_WINDOWS / (len(cuts) - done), 1
            )
            if self._solve_again(eased, window) and (self.prices[fade] <= dearest).all():
                continue
            lower[fade], self.is_overdrawn = -np.inf, True
            if not self._solve_again(eased, window):
                return False
        return True

    def finish(self) -> bool:
        """Redo each block that misses something or sends energy both ways. False on failure."""
        timeline = self.timeline
        is_missed = self._hourly(timeline.misses[self.solution[timeline.misses] > FEASIBLE])
        for hours in self.chain.hours:
            burns = bool((self._flows(hours).min(axis=0) > NO_POWER).any())
            self.burnt |= burns
            is_due = is_missed[hours].any() or burns or self._misses_a_rule()
            if is_due and not self._solve_again(timeline.program, hours, is_final=True):
                return False
        return not len(self._broken_rows())

    @property
    def is_short(self) -> bool:
        return bool((self.solution[self.timeline.misses] > FEASIBLE).any())

    def _hourly(self, columns: np.ndarray) -> np.ndarray:
        return np.isin(np.arange(self.timeline.hours), self.timeline.hour[columns])

    def _misses_a_rule(self) -> bool:
        missed = self.timeline.shared_misses
        is_paid_for = (self.solution[missed] > FEASIBLE / self.timeline.hours).any()
        return bool(is_paid_for or _is_broken(self.yearly, self.solution).any())

    def _broken_rows(self) -> np.ndarray:
        return np.flatnonzero(_is_broken(self.timeline.program, self.solution))

    def _solve_again(self, program: Program, hours: np.ndarray, is_final: bool = False) -> bool:
        own = [self.by_hour[self.starts[hour] : self.starts[hour + 1]] for hour in hours]
        columns = np.sort(np.concatenate([*own, self.slack] if is_final else own))
        rows = np.unique(self.timeline.pattern[:, columns].indices)
        entries = program.matrix[rows]
        if len(self.custom_slack):
            # A user's row may end beyond the window. Without its slack, its price has no limit.
            columns = np.union1d(columns, np.intersect1d(entries.indices, self.custom_slack))
        matrix = entries[:, columns]
        taken = entries @ self.solution - matrix @ self.solution[columns]
        part = Program(
            program.cost[columns],
            program.lower[columns],
            program.upper[columns],
            program.integer[columns],
            matrix,
            program.row_lower[rows] - taken,
            program.row_upper[rows] - taken,
        )
        lp = self.engine.warm_lp(part, scale=self.chain.scale)
        found = lp.solve(self.engine.seconds_left).solution
        if found is not None and is_final:
            found = self._one_way(lp, part, columns, hours, found)
        if found is None:
            return False
        self.solution[columns] = found
        if not is_final:
            self.prices[rows] = lp.row_prices()
        return True

    def _flows(self, hours: np.ndarray) -> np.ndarray:
        """By (way, hour, store or link): charge or reverse flow, then discharge or forward flow."""
        one, other = self.one[hours], self.other[hours]
        exists = (one >= 0) & (other >= 0)
        return (
            np.array([self.solution[one], self.solution[other] + self.solution[one] * self.is_link])
            * exists
        )

    def _one_way(
        self, lp: WarmLp, part: Program, columns: np.ndarray, hours: np.ndarray, first: np.ndarray
    ) -> np.ndarray | None:
        """Close one way wherever both are used.

        A store can waste as much by turns, so it first gets each way for its share of the hours.
        If that misses something, every hour keeps its main way.
        """
        missed = np.isin(columns, self.timeline.misses)
        for by_turns in (True, False):
            lp.bound_columns(np.arange(len(columns)), part.lower, part.upper)
            answer: np.ndarray | None = first
            while answer is not None:
                self.solution[columns] = answer
                flows = self._flows(hours)
                if not (both := flows.min(axis=0) > NO_POWER).any():
                    break
                due = np.cumsum(
                    both * flows[0] / np.maximum(flows.sum(axis=0), NO_POWER), axis=0
                ).round()
                keeps_one = np.where(
                    by_turns & ~self.is_link,
                    np.diff(due, axis=0, prepend=0) > 0,
                    flows[0] > flows[1],
                )
                closed = np.where(
                    self.is_link,
                    self.binary[hours],
                    np.where(keeps_one, self.other[hours], self.one[hours]),
                )
                values = (self.is_link & keeps_one)[both].astype(float)
                lp.bound_columns(np.searchsorted(columns, closed[both]), values, values)
                answer = lp.solve(self.engine.seconds_left).solution
            if answer is not None and (
                not by_turns or answer[missed].sum() <= first[missed].sum() + FEASIBLE
            ):
                return answer
        return None


def _is_broken(program: Program, solution: np.ndarray) -> np.ndarray:
    activity = program.matrix @ solution
    return (activity < program.row_lower - NO_POWER) | (activity > program.row_upper + NO_POWER)
