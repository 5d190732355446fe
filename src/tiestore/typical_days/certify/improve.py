"""Make a plan cheaper: free a part of one day and solve it again, and try neighbouring sizes."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import combinations

import numpy as np

from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Effort
from tiestore.solve.layout import Layout
from tiestore.solve.lazy import Enforced, broken_integrality, lazy_columns, relaxation
from tiestore.solve.program import Program
from tiestore.solve.tolerances import FEASIBLE, ROUNDING, TIE_SHARE
from tiestore.typical_days.certify.rounding import nearest_whole
from tiestore.typical_days.certify.schedules import Certifier
from tiestore.typical_days.decomposition.day_lp import day_lp
from tiestore.typical_days.decomposition.days import Days

_NODES = 50
_WINDOW_H = 12
_DAY_GROUPS = 4
_FINISH_SECONDS = 3.0
_MOST_UNITS_IN_PAIRS = 8
_Part = tuple[tuple[int, ...], int | None]
"""The units that are freed, and the first hour of their window; None for the whole day."""


def _all_regimes(units: Layout) -> Enforced:
    return frozenset(("selected", day) for day in range(units.model.sizes["day"]))


class Improver:
    """Starts from a feasible ``solution`` of the unit-by-unit model.

    ``tried`` holds the moves that need no repeating, and grows.
    """

    def __init__(
        self,
        units: Layout,
        solution: np.ndarray,
        enforced: Enforced,
        engine: Engine,
        tried: set[tuple],
    ) -> None:
        self.units, self.engine, self.tried = units, engine, tried
        self._enforce(enforced | _all_regimes(units))
        self.days, self.solution = Days(units, self.program), self._with_whole_binaries(solution)
        self.hour, self.unit = units.column_positions("hour"), units.column_positions("pool")
        self.decisions, self.modules = units.of("online", "selected"), units.of("modules")
        self.least_gain = (TIE_SHARE * engine.settings.gap + ROUNDING) * abs(self.cost(solution))
        everyone = tuple(range(units.model.sizes["pool"]))
        pairs = combinations(everyone, 2) if len(everyone) <= _MOST_UNITS_IN_PAIRS else ()
        self.alone: list[_Part] = [((unit,), None) for unit in everyone]
        self.windows: list[_Part] = [(everyone, hour) for hour in range(0, 24, _WINDOW_H // 2)]
        self.wider: list[_Part] = [*((pair, None) for pair in pairs), (everyone, None)]

    def cost(self, solution: np.ndarray) -> float:
        return float(self.program.cost @ solution)

    def better_plans(self, thorough: bool) -> Iterator[np.ndarray]:
        """The cheapest kind of move goes first, and again after every success."""
        groups = np.array_split(np.arange(self.days.count), min(self.days.count, _DAY_GROUPS))

        def redo(parts: list[_Part]) -> list[Callable[[], np.ndarray | None]]:
            return [partial(self._redo_best, parts, days) for days in groups]

        moves = redo(self.alone)
        moves += [self._resize, partial(self._neighbouring_size, -1)]
        if thorough:
            moves += [partial(self._neighbouring_size, 1), *redo(self.windows), *redo(self.wider)]
        while not self.engine.must_stop:
            found = next((each for move in moves if self._is_better(each := move())), None)
            if found is None:
                return
            exact = self._made_exact(found)
            broken = broken_integrality(self.units, found) - self.enforced
            if broken and (exact is None or self.cost(exact) > self.cost(found) + self.least_gain):
                # Some of the gain came from wasting energy, which later moves must not repeat.
                self._enforce(self.enforced | broken)
                self.tried.clear()
                found = exact if exact is not None and self._is_better(exact) else self.solution
            self.solution = self._with_whole_binaries(found)
            if exact is not None:
                yield exact

    def _enforce(self, enforced: Enforced) -> None:
        units, self.enforced = self.units, enforced
        self.program = relaxation(units, enforced).relaxed(units.of("oil_hours", "deep_hours"))

    def _with_whole_binaries(self, solution: np.ndarray) -> np.ndarray:
        """An LP leaves a binary that it does not need at any fraction."""
        binaries, whole = lazy_columns(self.units, self.enforced), solution.copy()
        whole[binaries] = nearest_whole(self.program, binaries, solution)[0]
        return whole

    def _made_exact(self, solution: np.ndarray) -> np.ndarray | None:
        # A plan that is found just as the time ends must still be made exact.
        units, engine = self.units, self.engine.with_at_least(_FINISH_SECONDS)
        certifier = Certifier(units, solution, self.enforced, units, engine, quick=True)
        return next(certifier.as_committed(), None)

    def _is_better(self, solution: np.ndarray | None) -> bool:
        return (
            solution is not None
            and self.cost(solution) <= self.cost(self.solution) - self.least_gain
        )

    def _redo_best(self, parts: list[_Part], days: Iterable[int]) -> np.ndarray:
        return self._redo_days(self.solution, parts, days)

    def _redo_days(
        self, solution: np.ndarray, parts: list[_Part], days: Iterable[int]
    ) -> np.ndarray:
        shared = np.flatnonzero(self.days.shared)
        program = self.program.fixed(shared, solution[shared])
        for day in days:
            for part in parts:
                if self._is_new(solution, day, part) and not self.engine.must_stop:
                    redone = self._redo(program, solution, day, part, self.least_gain)
                    solution = solution if redone is None else redone
        return solution

    def _is_new(self, solution: np.ndarray, day: int, part: _Part) -> bool:
        """Units of one kind that run alike would give the same answer."""
        online = solution[self.units.columns["online"].values[day]].round().astype(bool)
        pools = self.units.model.pools
        freed = sorted(
            (pools[each].region, pools[each].kind.name, online[:, each].tobytes())
            for each in part[0]
        )
        key = (day, part[1], *freed, online.tobytes(), *solution[self.modules].round())
        is_new = key not in self.tried
        self.tried.add(key)
        return is_new

    def _redo(
        self, program: Program, solution: np.ndarray, day: int, part: _Part, gain: float
    ) -> np.ndarray | None:
        """``solution`` with that part of the day changed, if that saves at least ``gain``."""
        free = np.isin(self.unit[self.decisions], part[0])
        if part[1] is not None:
            free &= (self.hour[self.decisions] - part[1]) % 24 < _WINDOW_H
        # The other units stay online as they are, but may leave deep regulation.
        selected, is_deep = (
            self.units.columns["selected"].values,
            self.units.model.stretch_regimes.values != "regular",
        )
        runs_deep = ((solution[selected] > 0.5) & (selected >= 0) & is_deep).any(axis=-1)
        held = np.setdiff1d(self.decisions[~free], selected[runs_deep])
        own = self.days.beside_others(program.fixed(held, solution[held].round()), day, solution)
        columns = self.days.columns[day]
        cutoff = float(own.cost @ solution[columns]) - gain
        effort = Effort(absolute_gap=self.least_gain, cutoff=cutoff, max_nodes=_NODES, light=True)
        outcome = self.engine.solve(own, effort)
        if outcome.solution is None or outcome.objective > cutoff:
            return None
        redone = solution.copy()
        redone[columns] = outcome.solution
        return redone

    def _resize(self) -> np.ndarray | None:
        """The best sizes for the commitment as it is, rounded up."""
        relaxed = self._with_decisions_of(self.solution, self.program.relaxed())
        if relaxed is None:
            return None
        sizes = relaxed[self.modules]
        # Rounding each store up would overshoot the total.
        rounded = np.floor(sizes + FEASIBLE)
        missing = int(np.ceil(sizes.sum() - FEASIBLE) - rounded.sum())
        rounded[np.argsort(rounded - sizes, kind="stable")[:missing]] += 1
        for trial in (rounded, np.ceil(sizes - FEASIBLE)):
            found = self._with_decisions_of(self.solution, self.program.fixed(self.modules, trial))
            if found is not None:
                return found
        return None

    def _neighbouring_size(self, step: int) -> np.ndarray | None:
        """Splits of one total mostly cost the same, so the largest store stands for all."""
        sizes = self.solution[self.modules].round()
        limit = (self.program.lower if step < 0 else self.program.upper)[self.modules]
        if (sizes == limit).all():
            return None
        sizes[np.argmax(np.where(sizes != limit, sizes + 1, 0))] += step
        if tuple(sizes) in self.tried:
            return None
        self.tried.add(tuple(sizes))
        return self._at_sizes(sizes)

    def _at_sizes(self, sizes: np.ndarray) -> np.ndarray | None:
        program, solution = self.program.fixed(self.modules, sizes), self.solution
        for day in range(self.days.count):
            parts = [((), None), *self.alone, *self.windows]
            repairs = (self._redo(program, solution, day, part, -np.inf) for part in parts)
            if (repaired := next((each for each in repairs if each is not None), None)) is None:
                return None
            solution = repaired
        joined = self._with_decisions_of(solution, program)
        return (
            None if joined is None else self._redo_days(joined, self.alone, range(self.days.count))
        )

    def _with_decisions_of(self, solution: np.ndarray, program: Program) -> np.ndarray | None:
        decided = np.flatnonzero(self.program.integer & ~self.days.shared)
        held = program.fixed(decided, solution[decided].round())
        return day_lp(self.units, held, self.days, self.engine).solve().solution
