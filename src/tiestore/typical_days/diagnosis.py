"""What an infeasible case of typical days must give up."""

from tiestore.formats.case import Case
from tiestore.results.proof import Shortfall
from tiestore.solve.backends.engine import Engine
from tiestore.solve.shortfalls import price_shortfalls, shortfalls
from tiestore.typical_days.certify.result import Incumbent
from tiestore.typical_days.certify.rounds import Rounds

_GAP = 0.01
_SECONDS = 60.0


def diagnose(case: Case) -> list[Shortfall]:
    """It comes with an exact schedule, so giving up what it names makes the case feasible."""
    settings = case.system.solver.model_copy(update={"gap": _GAP, "time_limit_s": _SECONDS})
    result = Incumbent()
    Rounds(case, Engine.start(settings), result, [price_shortfalls]).run()
    if result.layout is None or result.solution is None:
        return []
    return shortfalls(result.layout, result.solution)
