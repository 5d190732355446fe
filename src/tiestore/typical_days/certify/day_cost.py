"""What one day costs under a given commitment, by an LP that leaves a Benders cut each time."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array, hstack

from tiestore.solve.backends.engine import Engine
from tiestore.solve.layout import Layout
from tiestore.solve.program import Program
from tiestore.solve.tolerances import ROUNDING
from tiestore.typical_days.certify.commitment_moves import decision_columns
from tiestore.typical_days.decomposition.days import Days


@dataclass(frozen=True)
class Setting:
    """What the rest of the plan gives a day."""

    sizes: np.ndarray
    """The values of ``Days.deciding``."""
    taken: np.ndarray
    """What the other days take of each coupling row."""
    markup: float
    """The day may add to the sizes, at this many times their price."""

    @property
    def given(self) -> np.ndarray:
        return np.r_[self.sizes, self.taken]


class DayCost:
    """The LP's right side follows a *point*: the day's decisions, and then ``Setting.given``.

    The cost is convex in the point, so each LP's prices bound it from below at every other.
    A row that the decisions or other days move may be missed, at ``penalty`` for a whole
    decision's worth, so a commitment that cannot work gives a cut too.
    """

    def __init__(self, units: Layout, days: Days, day: int, engine: Engine, penalty: float) -> None:
        program, decided = units.program, decision_columns(units)[day].ravel()
        own = np.setdiff1d(days.columns[day], decided)
        kept_by_moves = units.rows_of(
            "commitment_change", "commitment_min_up", "commitment_min_down"
        )
        widths = np.intersect1d(days.rows(day), units.rows_of("thermal_piece_width"))
        rows = np.union1d(days.rows(day), np.flatnonzero(days.coupling))
        rows = np.setdiff1d(rows, np.r_[kept_by_moves, widths])

        def of_decisions(rows: np.ndarray) -> csr_array:
            return csr_array(program.matrix[rows][:, decided].multiply(decided >= 0))

        # As bounds, the widths of the curve's pieces make the LP smaller.
        pieces = program.matrix[widths][:, own]
        self._pieces = pieces.indices
        self._widths = diags_array(-1 / pieces.data) @ of_decisions(widths)
        self._sizes = np.searchsorted(own, days.deciding)
        part, is_coupling = program.part(rows, own), days.coupling[rows]
        taken = eye_array(len(rows), format="csr")[:, np.flatnonzero(is_coupling)]
        self._shifts = csr_array(hstack([of_decisions(rows), taken]))
        self._moved = np.flatnonzero(abs(self._shifts).sum(axis=1))
        self._part = _elastic(part, abs(self._shifts).max(axis=1).toarray(), penalty)
        self._decision_costs = program.cost[decided] * (decided >= 0)
        self._lp = engine.warm_lp(self._part, program.cost_scale)
        width = len(decided) + len(days.deciding) + is_coupling.sum()
        self._slopes, self._intercepts = np.empty((0, width)), np.empty(0)
        self._markups = np.empty(0)
        """For each cut, the least markup at which it holds."""
        self._known: dict[tuple[bytes, float], tuple[float, np.ndarray]] = {}
        coupling = np.flatnonzero(days.coupling)
        dated = program.matrix[coupling][:, own].multiply(~days.shared[own])
        self._shares = csr_array(hstack([of_decisions(coupling), dated]))

    def highest_cut(self, decisions: np.ndarray, setting: Setting) -> tuple[float, np.ndarray]:
        """A lower bound on the cost, and the slopes of its cut along the decisions."""
        values = self._intercepts + self._slopes @ np.r_[decisions, setting.given]
        values[self._markups > setting.markup + ROUNDING] = -np.inf
        best = values.argmax()
        return values[best], self._slopes[best, : len(decisions)]

    def cost(self, decisions: np.ndarray, setting: Setting, engine: Engine) -> float:
        """With what the day adds to the sizes. Infinite if the LP gives no answer."""
        key = _key(decisions, setting)
        if key not in self._known:
            self._solve(decisions, setting, engine)
        return self._known[key][0] if key in self._known else np.inf

    def share(self, decisions: np.ndarray, setting: Setting) -> np.ndarray | None:
        """What the day takes of each coupling row, if ``cost`` has found that."""
        known = self._known.get(_key(decisions, setting))
        return None if known is None else known[1]

    def _solve(self, decisions: np.ndarray, setting: Setting, engine: Engine) -> None:
        part, lp, moved, sizes = self._part, self._lp, self._moved, self._sizes
        built, taken = setting.sizes, setting.taken
        shift = (self._shifts @ np.r_[decisions, taken])[moved]
        costs = part.cost.copy()
        costs[sizes] *= setting.markup
        lp.bound_rows(moved, part.row_lower[moved] - shift, part.row_upper[moved] - shift)
        lp.bound_columns(self._pieces, np.zeros(len(self._pieces)), self._widths @ decisions)
        lp.bound_columns(sizes, built, part.upper[sizes])
        lp.price_columns(sizes, costs[sizes])
        outcome = lp.solve(engine.seconds_left)
        if outcome.solution is None:
            return
        cost = outcome.objective + self._decision_costs @ decisions - costs[sizes] @ built
        share = self._shares @ np.r_[decisions, outcome.solution][: self._shares.shape[1]]
        self._known[_key(decisions, setting)] = cost, share
        prices = lp.row_prices()
        reduced = costs - prices @ part.matrix
        by_decision, by_taken = np.split(-prices @ self._shifts, [len(decisions)])
        by_decision += self._decision_costs + reduced[self._pieces].clip(max=0) @ self._widths
        by_size = reduced[sizes].clip(min=0) - costs[sizes]
        slopes = np.r_[by_decision, by_size, by_taken]
        self._slopes = np.vstack([self._slopes, slopes])
        self._intercepts = np.append(
            self._intercepts, cost - slopes @ np.r_[decisions, setting.given]
        )
        # A cut holds at any markup that charges at least what the sizes are worth in it.
        is_priced = part.cost[sizes] > 0
        worth = -by_size[is_priced] / part.cost[sizes][is_priced]
        self._markups = np.append(self._markups, worth.max(initial=0))


def _key(decisions: np.ndarray, setting: Setting) -> tuple[bytes, float]:
    return decisions.tobytes() + setting.given.tobytes(), setting.markup


def _elastic(part: Program, steps: np.ndarray, penalty: float) -> Program:
    """Each row with a step may be missed, at ``penalty`` a step."""
    short, over = (
        np.flatnonzero((steps > 0) & np.isfinite(limit))
        for limit in (part.row_lower, part.row_upper)
    )
    slack, count = eye_array(len(steps), format="csr"), len(short) + len(over)
    return Program(
        cost=np.r_[part.cost, penalty / steps[np.r_[short, over]]],
        lower=np.r_[part.lower, np.zeros(count)],
        upper=np.r_[part.upper, np.full(count, np.inf)],
        integer=np.zeros(len(part.cost) + count, bool),
        matrix=block_array([[part.matrix, slack[:, short], -slack[:, over]]], format="csr"),
        row_lower=part.row_lower,
        row_upper=part.row_upper,
    )
