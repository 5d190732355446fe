"""Local search over one day's commitment, in which Benders cuts rule out most moves unseen."""

from collections.abc import Iterator

import numpy as np

from tiestore.solve.backends.engine import Engine
from tiestore.solve.layout import Layout
from tiestore.typical_days.certify.commitment_moves import (
    UnitMoves,
    UnitRules,
    decisions,
    moves_from,
)
from tiestore.typical_days.certify.day_cost import DayCost, Setting


class DaySearch:
    """``states`` are by unit and hour. A move must save ``least_gain``."""

    def __init__(self, units: Layout, costs: DayCost, least_gain: float) -> None:
        model = units.model
        self.costs, self.least_gain, self.stretches = costs, least_gain, model.sizes["stretch"]
        tops = (model.stretch_regimes.values != "").sum(axis=1)
        self.rules = [
            UnitRules(
                self.stretches, top, pool.kind.min_up_h, pool.kind.min_down_h, pool.kind.must_run
            )
            for pool, top in zip(model.pools, tops, strict=True)
        ]
        self.kinds = [(pool.region, pool.kind.name) for pool in model.pools]

    def descend(
        self, states: np.ndarray, setting: Setting, pairs: bool, engine: Engine
    ) -> np.ndarray:
        """Move one unit, or else two if ``pairs``, until that gains nothing."""
        while not engine.must_stop:
            wanted = self.costs.cost(self.decisions(states), setting, engine) - self.least_gain
            if not np.isfinite(wanted):
                break
            starts = [(states, -1), *(self._leads(states, setting) if pairs else ())]
            found = (self._cheaper(start, held, wanted, setting, engine) for start, held in starts)
            if (better := next((each for each in found if each is not None), None)) is None:
                break
            states = better
        return states

    def decisions(self, states: np.ndarray) -> np.ndarray:
        return decisions(states, self.stretches).ravel()

    def _moves(self, states: np.ndarray, held: int = -1) -> dict[int, UnitMoves]:
        """By unit. Of units of one kind that run alike, one stands for all."""
        distinct = {
            (kind, day.tobytes()): unit
            for unit, (kind, day) in enumerate(zip(self.kinds, states, strict=True))
            if unit != held
        }
        return {unit: moves_from(day, self.rules[unit]) for (_, day), unit in distinct.items()}

    def _leads(self, states: np.ndarray, setting: Setting) -> Iterator[tuple[np.ndarray, int]]:
        """The first halves of pairs, each with the unit that it moved; the most promising first."""
        leads = [
            (_with_day(states, unit, day), unit)
            for unit, moves in self._moves(states).items()
            for day in moves.states[moves.leads]
        ]
        yield from sorted(
            leads, key=lambda lead: self.costs.highest_cut(self.decisions(lead[0]), setting)[0]
        )

    def _cheaper(
        self, states: np.ndarray, held: int, wanted: float, setting: Setting, engine: Engine
    ) -> np.ndarray | None:
        """One move that leaves unit ``held`` alone and brings the cost under ``wanted``.

        The most promising move is checked against every cut, and only then by an LP. Either way,
        the cut that refutes it is applied to all the others.
        """
        moves, start = self._moves(states, held), self.decisions(states)
        if not moves:
            return None
        unit_of = np.repeat(list(moves), [len(each.hours) for each in moves.values()])
        days = np.concatenate([each.states for each in moves.values()])
        hours = np.concatenate([each.hours for each in moves.values()])
        bounds, point = np.full(len(hours), -np.inf), start
        while len(bounds) and not engine.must_stop:
            bound, slopes = self.costs.highest_cut(point, setting)
            by_unit = slopes.reshape(len(states), -1)
            changes = np.concatenate([each.changes @ by_unit[unit] for unit, each in moves.items()])
            bounds = np.maximum(bounds, bound + slopes @ (start - point) + changes)
            # A cut promises too much far from where it was made, so gains count by the hour.
            best = ((bounds - wanted) / hours).argmin()
            if bounds[best] >= wanted:
                break
            moved = _with_day(states, unit_of[best], days[best])
            point = self.decisions(moved)
            bound = self.costs.highest_cut(point, setting)[0]
            if bound > bounds[best] + self.least_gain:
                bounds[best] = bound
            elif self.costs.cost(point, setting, engine) < wanted:
                return moved
            else:
                bounds[best] = np.inf
        return None


def _with_day(states: np.ndarray, unit: int, day: np.ndarray) -> np.ndarray:
    changed = states.copy()
    changed[unit] = day
    return changed
