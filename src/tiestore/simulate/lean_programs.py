"""Each of the operator's LPs with its sizes fixed, and without the rows that it can do without."""

from dataclasses import replace

import numpy as np

from tiestore.model import storage
from tiestore.model.network import RESERVE_LINE_ROWS
from tiestore.solve.layout import Layout
from tiestore.solve.program import Program

_DOWN_COLUMNS = (
    *("unit_reserve_down", "storage_reserve_down", "supply_reserve_down", "curtailment_reserve"),
    *("shared_down", "back_down", "reverse_down", "reserve_down_short", "reserve_down_thin"),
)
_DOWN_ROWS = (
    *("balance_reserve_down", "storage_power_down", "supply_footroom", "curtailment_limit"),
    *("drift_down_link_min", "drift_down_link_max"),
    *("loss_down_back", "loss_down_reverse", "loss_down_forward"),
)
_COMMITMENT_ROWS = (
    *("commitment_change", "commitment_min_up", "commitment_min_down"),
    *("commitment_built", "commitment_must_run"),
)
_BURNING_ROWS = (
    *("storage_one_way_floor", "storage_one_way_top"),
    *("loss_scheduled_reverse", "loss_scheduled_forward"),
)
# In a commitment, bounds and the rows for drift stand in for these.
_REPLACED_ROWS = (
    *("storage_floor", "storage_power", "link_max", "link_min"),
    *("storage_one_way_floor", "storage_one_way_top"),
    *(f"loss_{state}_{way}" for state in ("up", "down") for way in ("reverse", "forward")),
    *("link_shared_up_out", "link_shared_up_in", "link_shared_down_out", "link_shared_down_in"),
)


def guiding(layout: Layout, capacity_mwh: np.ndarray) -> Program:
    program = _without(sized(layout, capacity_mwh), layout.rows_of(*_BURNING_ROWS))
    return program.fixed(layout.of("reverse_scheduled"), 0.0)


def dispatching(layout: Layout, capacity_mwh: np.ndarray) -> Program:
    """Which units are online is given, so no row needs to count them."""
    return _without(sized(layout, capacity_mwh), layout.rows_of(*_COMMITMENT_ROWS))


def committing(
    layout: Layout, capacity_mwh: np.ndarray, holds_down: bool, down_h: float
) -> Program:
    """Reserve against drift needs no ramp. Downward reserve, if any, must last ``down_h`` hours."""
    program = _without(sized(layout, capacity_mwh), _seldom_binding(layout, holds_down))
    program = _without(program, layout.rows_of(*_REPLACED_ROWS))
    program = program.fixed(
        layout.of("room_above", "room_below", "reverse_up", "reverse_down"), 0.0
    )
    if not holds_down:
        program = _without(program, layout.rows_of(*_DOWN_ROWS))
        program = program.fixed(layout.of(*_DOWN_COLUMNS), 0.0)
    charge, discharge, refill = map(layout.of, ("charge", "discharge", "storage_reserve_up"))
    power_mw = storage.of_stores(layout.model, lambda offer: offer.existing_power_mw).values
    power = np.resize(power_mw, len(charge)) / layout.unit_mw
    can_charge = storage.of_stores(layout.model, lambda offer: offer.can_charge).values
    intake = power * np.resize(can_charge, len(charge))
    program = program.bounded(charge, 0.0, intake).bounded(discharge, 0.0, power)

    entries = program.matrix.tocoo(copy=True)
    ramped = layout.of("unit_reserve_up", "unit_reserve_down")
    for rows, columns, factor in (
        (layout.rows_of("thermal_ramp_up", "thermal_ramp_down"), ramped, 0),
        (layout.rows_of("storage_top"), layout.of("storage_reserve_down"), down_h),
    ):
        entries.data[np.isin(entries.row, rows) & np.isin(entries.col, columns)] *= factor
    entries.eliminate_zeros()
    return replace(program, matrix=entries.tocsr()).bounded(refill, -intake, np.inf)


def sized(layout: Layout, capacity_mwh: np.ndarray) -> Program:
    """Reserve that is called is plain dispatch here, so lines limit only the scheduled flows."""
    program = layout.program.relaxed().fixed(layout.of("capacity"), capacity_mwh / layout.unit_mw)
    return _without(program, layout.rows_of(*RESERVE_LINE_ROWS))


def _seldom_binding(layout: Layout, holds_down: bool) -> np.ndarray:
    """Rows that others imply, or nearly. The fleet keeps every limit anyway."""
    rows = {name: each.values for name, each in layout.rows.items()}
    # The last of a kind's trajectories is the one that follows a start the furthest.
    has_trajectory = rows["trajectory_limit"] >= 0
    dropped = [
        rows["trajectory_limit"][..., :-1][has_trajectory[..., 1:]],
        rows["thermal_headroom"][has_trajectory.any(axis=-1)],
        rows["thermal_footroom"][(rows["depth"] >= 0) & (not holds_down)],
    ]
    return np.concatenate([each.ravel() for each in dropped])


def _without(program: Program, rows: np.ndarray) -> Program:
    lower, upper = program.row_lower.copy(), program.row_upper.copy()
    lower[rows], upper[rows] = -np.inf, np.inf
    return replace(program, row_lower=lower, row_upper=upper)
