"""Every tolerance of the solver, and how the requested gap is shared out.

A program is written in a unit of power that suits its case (``power_unit_mw``), and its costs are
divided by a typical one before a solver sees them. So these hold from kW to GW, in any currency.
"""

import numpy as np

# In the program's unit of power.
FEASIBLE = 1e-6
"""A row or bound missed by less is kept."""
NO_POWER = 1e-5
"""Less is a solver's rounding, not a flow."""
BREACH, BREACH_PER_UNIT = 1e-4, 1e-7
"""Far looser than any solver's own tolerances: these only catch an answer that is no solution."""

INTEGRALITY = 1e-7
"""A count this near a whole number is one."""
INTEGER_TOLERANCE = 1e-6
"""HiGHS's default. Some solvers' looser one lets a unit that is off give a little power."""

# As shares of a cost.
CRUMB = 1e-11
"""Of the largest price: what is left where prices should cancel."""
SAME_COST = 1e-9
NUDGE = 1e-3
"""Of an ordinary price: enough to settle ties."""
ROUNDING = 1e-7
"""A gap this small is closed."""
BOUND_NOISE = 2e-6
"""The most that solvers' own tolerances can lift a bound above a plan. More is a fault."""

# Given to one solver, in its own terms.
CBC_INCREMENT = 1e-7
"""CBC skips solutions that are better by less than this."""
GLPK_PRUNING = 1e-9

# As shares of the requested gap.
SEARCH_SHARE = 0.65
CURVE_SHARE = 0.25
"""For cost curves that lie under the segments."""
TIE_SHARE = 0.1
"""For evening out the split of storage."""
NUDGE_SHARE = 0.05
"""For preferring the schedule that cycles storage and shares reserve least."""
LP_SHARE = 0.05
"""For an LP that is solved day by day."""
SCHEDULE_SHARE = 0.3
"""For making a relaxation's answer exact. It only has to be good, as the bound is not its job."""

# The same for a sizing on the whole history.
BLOCK_SHARE = 0.3
"""For the master and the blocks to agree."""
LINKING_SHARE = 0.3
"""For joining the blocks into one schedule."""
HULL_SHARE = 0.1
"""For lines that lie under the convex hull of the true cost."""

_USUAL_PEAK = 2000.0
_UNIT_STEP = 16.0


def power_unit_mw(peak_mw: float) -> float:
    """Brings the peak between 500 and 8,000. It is a power of two, so scaling loses no digit."""
    return float(_UNIT_STEP ** round(np.log(peak_mw / _USUAL_PEAK) / np.log(_UNIT_STEP)))


def relative_gap(objective: float, bound: float) -> float:
    """(objective − bound) / |objective|, which is the gap wherever one is shown or tested."""
    if objective == bound and np.isfinite(objective):
        return 0.0
    return (objective - bound) / abs(objective) if 0 < abs(objective) < np.inf else np.inf
