"""How near optimal a solve came, and what it took."""

from typing import Literal

from pydantic import ConfigDict

from tiestore.results.record import Record

Status = Literal["optimal", "feasible", "infeasible", "no_solution"]
SOLVED = ("optimal", "feasible")


class Proof(Record):
    """Costs are a year's."""

    status: Status
    """``optimal`` is within the requested gap, and ``feasible`` is not proven."""
    stopped_by: str = "time"
    solver_said: str = ""
    objective: float | None = None
    bound: float | None = None
    """No plan costs less."""
    gap: float | None = None
    requested_gap: float = 0.0
    true_bound: float | None = None
    """On typical days: a bound on the true cost curve, where ``bound`` is on its segments."""
    continuous_bound: float | None = None
    """On a history: a bound for sizes that need not be integer."""
    time_limit_s: float | None = None

    @property
    def is_cut_short(self) -> bool:
        return self.status in ("feasible", "no_solution") and self.stopped_by == "time"


class Shortfall(Record):
    """Something that an infeasible case must give up. Further fields say where and when."""

    model_config = ConfigDict(extra="allow")

    kind: str
    mw: float
    message: str
    remedy: str


class Usage(Record):
    seconds: float | None = None
    cpu_seconds: float | None = None
    peak_memory_mb: int | None = None
    solver: str = ""
    rounds: int = 0
    model_size: dict[str, int] = {}
