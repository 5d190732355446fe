"""The history cut into blocks, and what joins them.

The master decides the sizes, the energy stored and each obligation's standing at each block's end,
and each block's part of every yearly row.

The other linking constraints (ramps, starts, steps, and the balance of any store that
the master does not hold) are left out of the subproblems and paid for at a price. At any prices,
what the subproblems cost together is a bound.
"""

from dataclasses import dataclass

import numpy as np
from highspy import HighsBasisStatus
from scipy.sparse import block_array, csr_array, eye_array, kron

from tiestore.sizing.benders import tuning
from tiestore.sizing.benders.bands import Bands
from tiestore.sizing.benders.subproblem import Subproblem
from tiestore.sizing.benders.timeline import Timeline
from tiestore.solve.presolve import activity_range
from tiestore.solve.program import Program, cost_scale
from tiestore.solve.tolerances import FEASIBLE


@dataclass(frozen=True)
class Piece:
    subproblem: Subproblem
    columns: np.ndarray
    """The timeline's columns that the block's first columns stand for. Its slacks follow."""
    rows: np.ndarray
    """The same for its first rows. Its targets follow."""
    ends: int
    """How many stores it must end at a given energy."""
    balances: np.ndarray
    """The block's rows that balance power, by (hour, region)."""
    in_yearly: csr_array
    """The yearly rows' coefficients of ``columns``."""


class Chain:
    """A *point* is a value for each master column: shared columns, stored energy, then parts."""

    def __init__(
        self, timeline: Timeline, cuts: np.ndarray, bands: Bands, holds_all: bool = True
    ) -> None:
        """``cuts`` are the blocks' first hours."""
        count = len(cuts)
        self.timeline, self.cuts, self.count, self.bands = timeline, cuts, count, bands
        self.is_uncut = count == len(timeline.stages)
        self.has_part = cuts[:, None] // timeline.stage_hours == timeline.yearly_stage
        """By block and yearly row: whether they belong to one stage. Other parts stay 0."""
        stores = timeline.layout.model.stores
        is_long = [each.offer.durations_h[1] > tuning.SHORT_STORE_H for each in stores]
        is_store_held = np.array(is_long, bool) | holds_all | self.is_uncut
        self.holds_all = bool(is_store_held.all())
        program, hours, yearly = timeline.program, timeline.hours, timeline.yearly
        lengths = np.diff(cuts, append=hours)
        block_of_hour = np.append(np.repeat(np.arange(count), lengths), -1).astype(np.int32)
        owner, row_owner = block_of_hour[timeline.hour], block_of_hour[timeline.row_hour]
        named = timeline.layout.columns
        carried = [named[name].values[0] for name in ("energy", "ahead") if name in named]
        energy = timeline.columns(np.hstack(carried)[self.cuts - 1])
        is_state = energy >= 0
        is_state[:, : len(stores)] &= is_store_held
        order = np.argsort(energy[is_state])
        self.states, self.state_owners = energy[is_state][order], np.nonzero(is_state)[1][order]
        """Each state's store; after the stores come the obligations."""
        self.state_stages = timeline.hour[self.states] // timeline.stage_hours
        self.is_standing = self.state_owners >= len(stores)
        self.held = np.r_[timeline.shared, self.states]
        self.width = len(self.held) + count * len(yearly)
        is_held = np.zeros(len(owner), bool)
        is_held[self.held] = True

        matrix = program.matrix
        entry_row = np.repeat(np.arange(len(row_owner), dtype=np.int32), np.diff(matrix.indptr))
        is_free = ~is_held[matrix.indices]
        is_foreign = (
            is_free & (owner[matrix.indices] != row_owner[entry_row]) & (row_owner[entry_row] >= 0)
        )
        self.linking = np.unique(entry_row[is_foreign])
        self.master_rows = np.flatnonzero(
            np.bincount(entry_row[is_free], minlength=len(row_owner)) == 0
        )
        self.master_rows = np.setdiff1d(self.master_rows, yearly)
        row_owner[self.linking] = -1
        self.prices = np.zeros(len(self.linking))
        """Of the linking constraints."""
        self.closed = np.full(len(owner), np.nan, np.float32)
        """The value at which a column is fixed so that nothing burns energy."""
        self._owner = owner

        keeps = len(row_owner) <= tuning.MOST_ROWS_KEPT
        self.scale = cost_scale(timeline.plain_cost[timeline.hour >= 0])
        yearly_matrix, balances = matrix[yearly].tocsc(), timeline.balances
        self.hours = _groups(block_of_hour[:-1], count)
        self.pieces = [
            self._piece(
                index,
                columns,
                rows,
                yearly_matrix[:, columns].tocsr(),
                balances[self.hours[index]],
                keeps,
            )
            for index, (columns, rows) in enumerate(
                zip(_groups(owner, count), _groups(row_owner, count), strict=True)
            )
        ]
        self.reprice(self.prices)

    def mean(self, by_block: np.ndarray) -> np.ndarray:
        """For each yearly row, over the blocks that have a part of it."""
        return (by_block * self.has_part).sum(axis=0) / self.has_part.sum(axis=0)

    def spread(
        self, parts: np.ndarray, change: np.ndarray, rows: np.ndarray | slice = slice(None)
    ) -> np.ndarray:
        """A change of each of these yearly rows, over its parts."""
        weights = (np.abs(parts) + FEASIBLE) * self.has_part[:, rows]
        return parts + change * weights / weights.sum(axis=0)

    def master(self) -> Program:
        """Without the blocks' costs or any linking prices. Its last rows are the yearly ones."""
        timeline, parts = self.timeline, self.width - len(self.held)
        rows = np.r_[self.master_rows, timeline.yearly]
        held = timeline.program.part(rows, self.held)
        # A block's part of a yearly row includes its last hour's energy.
        is_own = np.r_[np.ones(len(timeline.shared)), np.zeros(len(self.states))]
        plain = len(self.master_rows)
        sums = kron(np.ones((1, self.count)), eye_array(len(timeline.yearly)))
        matrix = block_array(
            [
                [held.matrix[:plain], csr_array((plain, parts))],
                [held.matrix[plain:] * is_own, sums],
            ],
            format="csr",
        )
        matrix.eliminate_zeros()
        limits = timeline.program.lower, timeline.program.upper
        least, most = np.concatenate(
            [
                activity_range(each.in_yearly, *(end[each.columns] for end in limits))
                for each in self.pieces
            ],
            axis=1,
        )
        return Program(
            np.r_[held.cost * is_own, np.zeros(parts)],
            np.r_[held.lower, least],
            np.r_[held.upper, most],
            np.r_[timeline.integer[self.held], np.zeros(parts, bool)],
            matrix,
            held.row_lower,
            held.row_upper,
        )

    def reprice(self, prices: np.ndarray) -> None:
        """Also takes up a change of the timeline's penalty."""
        program = self.timeline.program
        limits = np.where(
            prices > 0, program.row_lower[self.linking], program.row_upper[self.linking]
        )
        self.prices = np.where(np.isfinite(limits), prices, 0.0)
        self.cost = program.cost - self.prices @ program.matrix[self.linking]
        self.offset = float(self.prices @ np.nan_to_num(limits, posinf=0, neginf=0))
        self.take_up_bands()

    def take_up_bands(self) -> None:
        short, over = self.bands.slack_costs()
        for piece in self.pieces:
            ends = np.full(piece.ends, self.timeline.penalty)
            piece.subproblem.reprice(np.r_[self.cost[piece.columns], ends, short, ends, over])

    def close(self, columns: np.ndarray, values: np.ndarray) -> None:
        """From now on, the blocks give no bound."""
        self.closed[columns] = values
        self._bound(columns, values, values)

    def reopen(self) -> None:
        columns, program = np.flatnonzero(~np.isnan(self.closed)), self.timeline.program
        self.closed[columns] = np.nan
        self._bound(columns, program.lower[columns], program.upper[columns])

    def _bound(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        owners = self._owner[columns]
        for index in np.unique(owners):
            piece, own = self.pieces[index], owners == index
            at = np.searchsorted(piece.columns, columns[own])
            piece.subproblem.bound(at, lower[own], upper[own])

    def start_from(self, finer: "Chain") -> None:
        """Join the bases of shorter blocks, so that only the cuts between them need work."""
        timeline, basic, idle = self.timeline, HighsBasisStatus.kBasic, HighsBasisStatus.kLower
        columns = np.full(len(timeline.hour), idle, object)
        rows = np.full(len(timeline.row_hour), basic, object)
        for piece in finer.pieces:
            own_columns, own_rows = piece.subproblem.statuses()
            columns[piece.columns] = own_columns[: len(piece.columns)]
            rows[piece.rows] = own_rows[: len(piece.rows)]
        columns[np.setdiff1d(finer.states, self.states)] = idle
        for piece in self.pieces:
            targets = len(piece.subproblem.rows) - len(piece.rows)
            own = np.r_[columns[piece.columns], [idle] * 2 * targets]
            own[len(piece.columns) + piece.ends : len(piece.columns) + targets] = basic
            piece.subproblem.start_from(own, np.r_[rows[piece.rows], [idle] * targets])

    def _piece(
        self,
        index: int,
        columns: np.ndarray,
        rows: np.ndarray,
        in_yearly: csr_array,
        balances: np.ndarray,
        keeps: bool,
    ) -> Piece:
        timeline, program = self.timeline, self.timeline.program
        entries = program.matrix[rows]
        at = np.searchsorted(columns, entries.indices).clip(max=len(columns) - 1)
        is_own = columns[at] == entries.indices
        ends = np.flatnonzero(np.isin(self.held, columns))
        order = np.argsort(self.held)
        given = order[np.searchsorted(self.held, entries.indices[~is_own], sorter=order)]
        count = len(timeline.yearly)
        parts = len(self.held) + index * count + np.arange(count)
        asked = np.r_[np.ones(len(ends), bool), self.has_part[index]]
        inputs = np.unique(np.r_[given, np.append(ends, parts)[asked]])
        entry_row = np.repeat(np.arange(len(rows)), np.diff(entries.indptr))
        is_used = np.bincount(entry_row[is_own], minlength=len(rows)) > 0
        is_used[np.searchsorted(rows, balances)] = True
        rows, place, is_given = rows[is_used], np.cumsum(is_used) - 1, ~is_own & is_used[entry_row]
        given = given[is_given[~is_own]]

        # Each target is a row: what the block does + short − over = what the master asked for.
        targets, yearly = np.arange(len(ends) + count), in_yearly.tocoo()
        first, zeros, width = len(rows), np.zeros(len(targets)), len(columns) + 2 * len(targets)
        matrix = _matrix(
            (first + len(targets), width),
            (entries.data[is_own], place[entry_row[is_own]], at[is_own]),
            (1.0, first + targets[: len(ends)], np.searchsorted(columns, self.held[ends])),
            (yearly.data, first + len(ends) + yearly.row, yearly.col),
            (1.0, first + targets, len(columns) + targets),
            (-1.0, first + targets, len(columns) + len(targets) + targets),
        )
        effect = _matrix(
            (first + len(targets), len(inputs)),
            (entries.data[is_given], place[entry_row[is_given]], np.searchsorted(inputs, given)),
            (-1.0, first + targets[asked], np.searchsorted(inputs, np.append(ends, parts)[asked])),
        )
        lp = Program(
            np.zeros(width),
            np.r_[program.lower[columns], zeros, zeros],
            np.r_[program.upper[columns], zeros + np.inf, zeros + np.inf],
            np.zeros(width, bool),
            matrix,
            np.r_[program.row_lower[rows], zeros],
            np.r_[program.row_upper[rows], zeros],
        )
        subproblem = Subproblem(lp, effect, inputs, self.scale, keeps)
        own_rows = rows[subproblem.rows[subproblem.rows < first]].astype(np.int32)
        where = np.searchsorted(own_rows, balances)
        return Piece(subproblem, columns, own_rows, len(ends), where, in_yearly)


def _matrix(
    shape: tuple[int, int], *parts: tuple[np.ndarray | float, np.ndarray, np.ndarray]
) -> csr_array:
    """Each part is values, rows and columns."""
    values = np.concatenate([np.broadcast_to(part[0], len(part[1])) for part in parts])
    places = (np.concatenate([part[axis] for part in parts], dtype=np.int32) for axis in (1, 2))
    return csr_array((values, tuple(places)), shape)


def _groups(owner: np.ndarray, count: int) -> list[np.ndarray]:
    """The positions that each block owns."""
    order = np.argsort(owner, kind="stable").astype(np.int32)
    return np.split(order, np.searchsorted(owner[order], np.arange(count)))[1:]
