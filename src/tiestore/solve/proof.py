"""What a finished solve may claim: its status, why it stopped, its bound and its gap."""

import numpy as np

from tiestore.errors import VerificationError
from tiestore.results.proof import Proof
from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Stop
from tiestore.solve.tolerances import BOUND_NOISE, ROUNDING, relative_gap


def claims(
    objective: float, bound: float, turnover: float, engine: Engine, at_stake: float = 0.0
) -> Proof:
    """``turnover`` sums the plan's costs without their signs; rounding scales with it.

    Where gains nearly cancel the costs, the gap is a share of what is ``at_stake`` instead.
    """
    if objective < np.inf and bound > objective + BOUND_NOISE * turnover:
        claim = "that no plan exists" if bound == np.inf else f"a bound of {bound:.10g}"
        raise VerificationError(
            f"The solver claims {claim}, yet a plan costs {objective:.10g}, so its proof is wrong. "
            "Remove any solver.options, or try another solver.name; and please report it "
            "with the case."
        )
    if abs(objective - bound) <= ROUNDING * turnover or bound > objective:
        # The two are one number, but for rounding.
        bound = objective if objective < np.inf else bound
    gap, base = relative_gap(objective, bound), np.inf
    if gap > engine.settings.gap + ROUNDING and at_stake > abs(objective):
        gap, base = (objective - bound) / at_stake, at_stake
    if bound == np.inf:
        status, why = "infeasible", {"stopped_by": "infeasible"}
    elif gap <= engine.settings.gap + ROUNDING:
        status, why = "optimal", {"stopped_by": "gap"}
    else:
        status, why = "feasible" if objective < np.inf else "no_solution", _why_unfinished(engine)
    numbers = {"objective": objective, "bound": bound, "gap": gap}
    known = {key: float(n) if np.isfinite(n) else None for key, n in numbers.items()}
    known |= {"gap_base": base} if base < np.inf else {}
    return Proof(status=status, **why, **known, requested_gap=engine.settings.gap)


def _why_unfinished(engine: Engine) -> dict[str, str]:
    setbacks = engine.setbacks
    in_order = (Stop.REFUSED, Stop.NODE_LIMIT, Stop.TIME, Stop.NUMERICAL)
    met = [each for each in in_order if each in setbacks]
    # With time left and every call finished, only rounding can have kept the gap open.
    stop = met[0] if met else Stop.TIME if engine.seconds_left == 0 else Stop.NUMERICAL
    detail = setbacks.get(stop) if stop != Stop.TIME else None
    return {"stopped_by": stop.value} | ({"solver_said": detail} if detail else {})
