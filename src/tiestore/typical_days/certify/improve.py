"""Make a plan cheaper: offer the days other sizes, let each find a commitment, and fit the sizes.

Storage and commitment stand in for each other, so a change to either alone rarely pays.
"""

from collections.abc import Iterator
from itertools import permutations, product

import numpy as np

from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Effort
from tiestore.solve.layout import Layout
from tiestore.solve.lazy import relaxation
from tiestore.solve.tolerances import ROUNDING, TIE_SHARE
from tiestore.typical_days.certify.commitment_moves import decision_columns, decisions, states_of
from tiestore.typical_days.certify.day_cost import DayCost, Setting
from tiestore.typical_days.certify.day_search import DaySearch
from tiestore.typical_days.certify.schedules import Certifier
from tiestore.typical_days.decomposition.day_lp import day_lp
from tiestore.typical_days.decomposition.days import Days
from tiestore.typical_days.decomposition.ranges import Measures, whole_sizes

# Markups on the storage that a day adds. At cost it trades units for storage; else it makes do.
_AT_COST, _STEEP = 1.0, 10.0
# A commitment that is found just as the time ends must still become a plan.
_FINISH_SHARE, _FINISH_SECONDS = 0.2, 3.0


class Improver:
    """For plans of the unit-by-unit model that cost about as much as ``plan``.

    It keeps its cuts and what it has tried, so a later call goes on where the last one ended.
    """

    def __init__(self, units: Layout, plan: np.ndarray, engine: Engine) -> None:
        self.units, self.modules, self.columns = units, units.of("modules"), decision_columns(units)
        self.least_gain = (TIE_SHARE * engine.settings.gap + ROUNDING) * abs(self._cost(plan))
        self.measures = Measures(units, relaxation(units))
        self.days = Days(units, self.measures.program)
        days, turnover = Days(units, units.program), np.abs(units.program.cost) @ np.abs(plan)
        self.searches = [
            DaySearch(units, DayCost(units, days, day, engine, turnover), self.least_gain)
            for day in range(days.count)
        ]
        self.tried: set[tuple[bytes, tuple[float, ...], float]] = set()
        self.sized: set[bytes] = set()
        """Commitments whose best sizes are known."""

    def better_plans(self, plan: np.ndarray, engine: Engine) -> Iterator[np.ndarray]:
        """Exact plans, each cheaper than the last. Every success starts the trials afresh."""
        while True:
            wanted = self._cost(plan) - self.least_gain
            exact = (self._made_exact(each, engine) for each in self._trials(plan, wanted, engine))
            cheaper = (each for each in exact if each is not None and self._cost(each) < wanted)
            if (better := next(cheaper, None)) is None:
                return
            yield (plan := better)

    def _cost(self, solution: np.ndarray) -> float:
        return float(self.units.program.cost @ solution)

    def _trials(self, plan: np.ndarray, wanted: float, engine: Engine) -> Iterator[np.ndarray]:
        """Commitments with their sizes, which promise to cost less than ``wanted``."""
        # Keeping the sizes needs no LP over all days, which a large case may have no time for.
        states = self._recommitted(plan, _STEEP, False, engine.keeping(_FINISH_SHARE))
        if (states != states_of(self.units, plan)).any():
            recommitted = plan.copy()
            recommitted[self.columns[self.columns >= 0]] = self._decisions(states)
            yield recommitted
        one_module = self.units.program.cost[self.modules].max(initial=0)
        for sizes, markup in product(self._sizes_to_try(plan), (_AT_COST, _STEEP)):
            found = self._trial(self._resized(plan, sizes), markup, wanted + one_module, engine)
            while found is not None and self._cost(found) >= wanted:
                # Whole modules leave storage to spare, with which the days may win that back.
                found = self._trial(found, _STEEP, self._cost(found) - self.least_gain, engine)
            if found is not None:
                yield found

    def _sizes_to_try(self, plan: np.ndarray) -> list[np.ndarray]:
        """Its own; 1, 2, 4... modules fewer and more in all; and half a store moved to another."""
        sizes, program = plan[self.modules].round(), self.units.program
        others = [sizes]
        for doublings in range(int(max(sizes.sum(), 4)).bit_length()):
            others += [in_proportion(sizes, sizes.sum() + way * 2**doublings) for way in (-1, 1)]
        for donor, taker in permutations(range(len(sizes)), 2):
            others.append(sizes.copy())
            others[-1][[donor, taker]] += np.ceil(sizes[donor] / 2) * np.array([-1, 1])
        limits = program.lower[self.modules], program.upper[self.modules]
        return [each.clip(*limits) for each in others]

    def _resized(self, plan: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        resized, power = plan.copy(), self.units.columns["free_power"].values
        resized[self.modules] = sizes
        kept = np.minimum(sizes / np.maximum(plan[self.modules], 1), 1)
        resized[power[power >= 0]] *= kept[power >= 0]
        return resized

    def _trial(
        self, start: np.ndarray, markup: float, cutoff: float, engine: Engine
    ) -> np.ndarray | None:
        """The days' commitment from ``start`` with its best sizes, if new and under ``cutoff``."""
        trial = (states_of(self.units, start).tobytes(), tuple(start[self.modules].round()), markup)
        if trial in self.tried or engine.must_stop:
            return None
        searching = engine.keeping(_FINISH_SHARE)
        states = self._recommitted(start, markup, True, searching)
        is_complete, found = not searching.must_stop, None
        if states.tobytes() not in self.sized:
            finishing = engine.with_at_least(_FINISH_SECONDS)
            found = self._with_best_sizes(states, cutoff, finishing)
            if finishing.must_stop:
                return found
            self.sized.add(states.tobytes())
        if is_complete:
            self.tried.add(trial)
        return found

    def _recommitted(
        self, start: np.ndarray, markup: float, pairs: bool, engine: Engine
    ) -> np.ndarray:
        """Each day gets what the others leave of the coupling rows, as far as they have come."""
        states, days = states_of(self.units, start), self.days
        coupling = self.measures.program.matrix[np.flatnonzero(days.coupling)]
        dated = start * ~days.shared
        shares = np.array([coupling[:, columns] @ dated[columns] for columns in days.columns])
        for day, search in enumerate(self.searches):
            setting = Setting(start[days.deciding], shares.sum(axis=0) - shares[day], markup)
            states[day] = search.descend(states[day], setting, pairs, engine)
            share = search.costs.share(search.decisions(states[day]), setting)
            shares[day] = shares[day] if share is None else share
        return states

    def _decisions(self, states: np.ndarray) -> np.ndarray:
        return decisions(states, self.units.model.sizes["stretch"])[self.columns >= 0]

    def _with_best_sizes(
        self, states: np.ndarray, cutoff: float, engine: Engine
    ) -> np.ndarray | None:
        held = self.measures.program.fixed(self.columns[self.columns >= 0], self._decisions(states))
        lp = day_lp(self.units, held, self.days, engine)
        return whole_sizes(lp, self.measures, cutoff, Effort(engine.settings.gap)).solution

    def _made_exact(self, solution: np.ndarray, engine: Engine) -> np.ndarray | None:
        """Only this vouches for a plan: the LPs may have missed a rule, or wasted energy."""
        units, engine = self.units, engine.with_at_least(_FINISH_SECONDS)
        regimes = frozenset(("selected", day) for day in range(self.days.count))
        certifier = Certifier(units, solution, regimes, units, engine, quick=True)
        return next(certifier.as_committed(), None)


def in_proportion(sizes: np.ndarray, total: float) -> np.ndarray:
    """Whole sizes with that total, by largest remainders; even ones where nothing is built."""
    weights = sizes if sizes.any() else np.ones(len(sizes))
    shares = weights / weights.sum() * max(total, 0)
    whole = np.floor(shares)
    whole[np.argsort(whole - shares, kind="stable")[: round(shares.sum() - whole.sum())]] += 1
    return whole
