"""The operator's LPs: the planning model's hourly families, with units counted by kind."""

from dataclasses import replace

import numpy as np

from tiestore.model import balance, link, storage, trajectories
from tiestore.model.build import HOURLY
from tiestore.model.builder import Builder, Formulation, Line
from tiestore.model.network import RESERVE_LINE_ROWS
from tiestore.model.template import REFRESHED, build_template
from tiestore.schema.system import System
from tiestore.schema.thermal import Thermal
from tiestore.simulate import reserve_rows
from tiestore.simulate.hourly_rules import HourlyRules
from tiestore.solve.layout import Layout
from tiestore.solve.program import Program

LONGEST_NOTICE_H = 72
"""A unit that needs longer to come back than the operator can look ahead is never stopped."""
# The fleet keeps the true minimum times. Longer ones would only make these rows denser.
_LONGEST_MINIMUM_H = 12
_CURVE_TOLERANCE = 0.003
_DOWN_COLUMNS = (
    *("unit_reserve_down", "storage_reserve_down", "supply_reserve_down", "curtailment_reserve"),
    *("shared_down", "back_down", "reverse_down", "reserve_down_short"),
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
# In a commitment, bounds and the rows for drift stand in for these.
_REPLACED_ROWS = (
    *("storage_floor", "storage_power", "link_max", "link_min"),
    *("link_shared_up_out", "link_shared_up_in", "link_shared_down_out", "link_shared_down_in"),
)


def build_layout(
    system: System,
    hours: int,
    peak_mw: float,
    lines: frozenset[Line] | None,
    commits: bool,
    rules: HourlyRules | None = None,
) -> Layout:
    """``system`` has nothing on offer. One more hour holds the state that the others start from."""

    def simplified(kind: Thermal) -> Thermal:
        """One regime, whose cost is convex. What it costs to go deep is added apart."""
        longest_h = _LONGEST_MINIMUM_H if commits else 1
        regular = {
            "up_mw_per_h": kind.ramp_up("regular"),
            "down_mw_per_h": kind.ramp_down("regular"),
        }
        notice_h = max(kind.min_down_h, kind.notice_h or 0)
        changes = {
            "min_mw": kind.lowest_mw,
            "start_ramp_mw": kind.start_mw,
            "ramps": {"regular": regular},
            "min_up_h": min(kind.min_up_h, longest_h),
            "min_down_h": min(kind.min_down_h, longest_h),
            "must_run": kind.must_run or notice_h > LONGEST_NOTICE_H,
        }
        unset = dict.fromkeys(["deep_min_mw", "oil_min_mw", "fatigue", "oil"])
        return Thermal.model_validate(kind.model_dump() | changes | unset)

    def add_depth(model: Builder) -> None:
        """output + deep + oil ≥ min_mw·online"""
        kinds = [
            next(
                kind for kind in system.regions[pool.region].thermal if kind.name == pool.kind.name
            )
            for pool in model.pools
        ]
        count = model.by("pool", (kind.count for kind in kinds))
        deep_mw = model.by("pool", (kind.min_mw - kind.oil_free_mw for kind in kinds))
        oil_mw = model.by("pool", (kind.oil_free_mw - kind.lowest_mw for kind in kinds))
        depth = model.hourly("deep", "pool", upper=deep_mw * count, where=deep_mw > 0)
        depth += model.hourly("oil", "pool", upper=oil_mw * count, where=oil_mw > 0)
        regular = model["online"] * model.by("pool", (kind.min_mw for kind in kinds))
        model.require("depth", model["output"] + depth - regular, ">=", where=deep_mw + oil_mw > 0)

    sharing = "none" if system.planning.sharing == "none" else "deliverable"
    seen = system.with_thermal(simplified).changed(
        planning={"sharing": sharing, "conservatism_h": 1, "curtailment_as_reserve": True},
        economics={"lost_load_cost_per_mwh": None},
        reliability={"max_lost_share": None, "max_lole_days": None, "max_lolh": None},
    )
    formulation = Formulation(
        pooled=True,
        convex=True,
        elastic=True,
        sizing=True,
        lines=lines,
        regular_tolerance=_CURVE_TOLERANCE,
    )
    families = [*HOURLY, add_depth, _add_steps, _add_aims, *([rules.add_rows] if rules else [])]
    reserves = families.index(balance.add_reserve_balance)
    families[reserves] = reserve_rows.add_drift if commits else reserve_rows.add_next_hour
    families.append(trajectories.add_trajectory_limits if commits else _add_path)
    refreshed = (*REFRESHED, families[reserves])
    slots = np.arange(hours + 1)
    return Layout(build_template(seen, slots, peak_mw, formulation, families, refreshed))


def _add_steps(model: Builder) -> None:
    """flow[t] = flow[t−1]; the operator lifts it in the hours that no block holds."""
    stepped = link.of_links(model, lambda each: bool(each.held_hours))
    model.require("link_step", model["flow"] - model["flow"].earlier(), "=", where=stepped)


def _add_aims(model: Builder) -> None:
    """Over all the hours, with right sides that the operator sets:

    Σ (η·charge − discharge/η) + below_aim ≥ the energy to gain
    Σ flow + sent_short − sent_over = the energy to send
    """
    one_way = storage.efficiency(model)
    gained = (model["charge"] * one_way - model["discharge"] * (1 / one_way)).sum("day", "hour")
    model.require("energy_aim", gained + model.variable("below_aim", "store"), ">=")
    agreed = link.of_links(
        model, lambda each: (each.annual_energy_mwh, each.min_annual_energy_mwh) != (None, None)
    )
    short, over = (model.variable(f"sent_{way}", "link", where=agreed) for way in ("short", "over"))
    model.require("sent_aim", model["flow"].sum("day", "hour") + short - over, "=", where=agreed)


def _add_path(model: Builder) -> None:
    """energy + behind ≥ what the schedule has for that hour"""
    model.require("energy_path", model["energy"] + model.hourly("behind", "store"), ">=")


def dispatching(layout: Layout, capacity_mwh: np.ndarray) -> Program:
    """Which units are online is given, so no row needs to count them."""
    return _without(_sized(layout, capacity_mwh), layout.rows_of(*_COMMITMENT_ROWS))


def committing(
    layout: Layout, capacity_mwh: np.ndarray, holds_down: bool, down_h: float
) -> Program:
    """Reserve against drift needs no ramp. Downward reserve, if any, must last ``down_h`` hours."""
    program = _without(_sized(layout, capacity_mwh), _seldom_binding(layout, holds_down))
    program = _without(program, layout.rows_of(*_REPLACED_ROWS))
    program = program.fixed(layout.of("room_above", "room_below"), 0.0)
    if not holds_down:
        program = _without(program, layout.rows_of(*_DOWN_ROWS))
        program = program.fixed(layout.of(*_DOWN_COLUMNS), 0.0)
    charge, discharge, refill = map(layout.of, ("charge", "discharge", "storage_reserve_up"))
    power_mw = storage.of_stores(layout.model, lambda offer: offer.existing_power_mw).values
    power = np.resize(power_mw, len(charge)) / layout.unit_mw
    program = program.bounded(charge, 0.0, power).bounded(discharge, 0.0, power)

    entries = program.matrix.tocoo(copy=True)
    ramped = layout.of("unit_reserve_up", "unit_reserve_down")
    for rows, columns, factor in (
        (layout.rows_of("thermal_ramp_up", "thermal_ramp_down"), ramped, 0),
        (layout.rows_of("storage_top"), layout.of("storage_reserve_down"), down_h),
    ):
        entries.data[np.isin(entries.row, rows) & np.isin(entries.col, columns)] *= factor
    # The model's last hour is followed by its first, but a window's is not.
    row_hours = layout.row_positions("hour")[entries.row]
    column_hours = layout.column_positions("hour")[entries.col]
    wraps = abs(row_hours - column_hours) > layout.model.sizes["hour"] / 2
    entries.data[wraps & (row_hours >= 0) & (column_hours >= 0)] = 0
    entries.eliminate_zeros()
    return replace(program, matrix=entries.tocsr()).bounded(refill, -power, np.inf)


def _sized(layout: Layout, capacity_mwh: np.ndarray) -> Program:
    """Reserve that is called is plain dispatch here, so lines limit only the scheduled flows."""
    program = layout.program.relaxed().fixed(layout.of("capacity"), capacity_mwh / layout.unit_mw)
    return _without(program, layout.rows_of(*RESERVE_LINE_ROWS))


def _seldom_binding(layout: Layout, holds_down: bool) -> np.ndarray:
    """Rows that hardly change a commitment. The fleet keeps every limit anyway."""
    rows = {name: each.values for name, each in layout.rows.items()}
    kinds = [pool.kind for pool in layout.model.pools]
    idle_cost = np.array([np.polyval([k.fuel.a, k.fuel.b, k.fuel.c], k.min_mw) for k in kinds])
    start_cost = np.array([kind.start_cost for kind in kinds])
    # The last of a kind's trajectories is the one that follows a start the furthest.
    has_trajectory = rows["trajectory_limit"] >= 0
    dropped = [
        rows["trajectory_limit"][..., :-1][has_trajectory[..., 1:]],
        rows["thermal_headroom"][has_trajectory.any(axis=-1)],
        rows["thermal_footroom"][(rows["depth"] >= 0) & (not holds_down)],
        rows["commitment_min_up"][..., start_cost > idle_cost * [k.min_up_h for k in kinds]],
        rows["commitment_min_down"][..., start_cost > idle_cost * [k.min_down_h for k in kinds]],
    ]
    return np.concatenate([each.ravel() for each in dropped])


def _without(program: Program, rows: np.ndarray) -> Program:
    lower, upper = program.row_lower.copy(), program.row_upper.copy()
    lower[rows], upper[rows] = -np.inf, np.inf
    return replace(program, row_lower=lower, row_upper=upper)
