"""A short history as one MILP, in which no store or lossy link can run both ways."""

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array

from tiestore.model.assets import most_mw
from tiestore.sizing.benders import tuning
from tiestore.sizing.benders.one_way import Directions
from tiestore.sizing.benders.timeline import Timeline
from tiestore.solve.backends import highs
from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Effort, Outcome
from tiestore.solve.program import Program


def solve_exactly(
    timeline: Timeline, engine: Engine, start: np.ndarray | None, allowance: float
) -> tuple[Outcome, np.ndarray | None]:
    """With the row prices of the best schedule's directions. Nothing if the history is too long."""
    directions = Directions(timeline)
    if not 0 < directions.exists.sum() <= tuning.MOST_EXACT_BINARIES:
        return Outcome(), None
    program, width = _with_directions(timeline, directions), len(timeline.hour)
    if start is not None:
        is_one = np.greater(*directions.flows(start))
        start = np.r_[start, is_one[directions.exists & ~directions.is_link]]
        is_link = directions.exists & (directions.binary >= 0)
        start[directions.binary[is_link]] = is_one[is_link]
    effort = Effort(absolute_gap=allowance, max_nodes=tuning.MOST_EXACT_NODES, start=start)
    settings = engine.settings.model_copy(update={"options": {}})
    found = highs.solve_milp(program, effort, settings, engine.seconds_left)
    bound = -np.inf if found.infeasible else found.bound + timeline.reduced.offset
    if found.solution is None:
        return Outcome(bound=bound), None
    # A binary that is nearly 0 still lets a little through.
    integer = np.flatnonzero(program.integer)
    lp = engine.warm_lp(program.fixed(integer, found.solution[integer].round()))
    if (solution := lp.solve(engine.seconds_left).solution) is None:
        return Outcome(bound=bound), None
    outcome = Outcome(solution[:width], timeline.cost(solution[:width]), bound)
    return outcome, lp.row_prices()[: len(timeline.row_hour)]


def _with_directions(timeline: Timeline, directions: Directions) -> Program:
    """With a binary z for each store or sale and hour, and no slack:

    charge, or lost load ≤ its most·z        discharge, or what is sold ≤ its most·(1 − z)
    """
    program, layout = timeline.program.bounded(timeline.misses, 0, 0), timeline.layout
    is_paired = directions.exists & ~directions.is_link
    item, ways = np.nonzero(is_paired)[1], (directions.one[is_paired], directions.other[is_paired])
    power = np.zeros(len(directions.sign))
    offered = [[most_mw(it.offer) for it in each.layout.model.stores] for each in timeline.stages]
    power[directions.is_store] = np.max(offered, axis=0)
    most_one, most = np.where(
        directions.is_store[item],
        power[item] / layout.unit_mw,
        [program.upper[ways[0]], -program.lower[ways[1]]],
    )
    count, integer = len(most), timeline.integer.copy()
    integer[directions.binary[directions.binary >= 0]] = True
    one, other = (
        csr_array((signs, (np.arange(count), columns)), (count, len(integer)))
        for signs, columns in zip((np.ones(count), directions.sign[item]), ways, strict=True)
    )
    matrix = [[program.matrix, None], [one, diags_array(-most_one)], [other, diags_array(most)]]
    return Program(
        np.r_[program.cost, np.zeros(count)],
        np.r_[program.lower, np.zeros(count)],
        np.r_[program.upper, np.ones(count)],
        np.r_[integer, np.ones(count, bool)],
        block_array(matrix, format="csr"),
        np.r_[program.row_lower, np.full(2 * count, -np.inf)],
        np.r_[program.row_upper, np.zeros(count), most],
    )
