"""How near optimal a solve came, and what it took."""

from typing import Literal

from pydantic import ConfigDict

from tiestore.results.record import Record

Status = Literal["optimal", "feasible", "infeasible", "no_solution"]
SOLVED = ("optimal", "feasible")


class Span(Record):
    least: float
    chosen: float
    most: float


class Room(Record):
    """The storage to build that costs at most ``extra_cost`` a year more than the chosen sizes."""

    kind: Literal["outer"]
    """Sizes outside a span cost more. Sizes inside need not cost less: each span is for the best
    choice of all else, and its ends may lie a little too wide."""
    extra_cost: float
    is_settled: bool
    """Whether sizes near every end were tried. If not, an end may lie far too wide."""
    energy_mwh: Span
    power_mw: Span
    energy_mwh_by_region: dict[str, Span]


class Decision(Record):
    """How well a history's sizes are decided, on the relaxation that gave the bound."""

    built_cost: float
    """Of what is built, or of one module if nothing is."""
    most_saving: float | None
    """No other sizes save more. None if there is no bound."""
    requested_saving: float
    room: Room | None = None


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
    gap_base: float | None = None
    """On a history whose total is small beside the costs in it: what ``gap`` is a share of."""
    decision: Decision | None = None
    advice: str = ""
    """On a history: what may mend a result that is not proven."""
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
