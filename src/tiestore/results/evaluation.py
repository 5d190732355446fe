"""What a schedule costs and how it fares, as the verifier found. All figures are a year's."""

from collections.abc import Mapping
from typing import Literal

from tiestore.results.record import Record

BREACHES = {
    "unsent": "had to be sent, and was not there",
    "spilled": "had nowhere to go",
    "overload": "overloaded a line",
    "borrowed": "was in storage at the start, and not at the end",
}
"""What a replay may do and the bound may not, with what became of that energy."""


class LinkYear(Record):
    sent_mwh: float
    delivered_mwh: float
    loss_mwh: float
    link_hours: float | None
    delivers_to: str = ""
    """The end to which the net flow between its two regions goes."""
    reverse_mwh: float = 0.0
    """What arrives at the other end. Earlier releases counted it as delivered."""


class RegionYear(Record):
    load_mwh: float
    lost_mwh: float
    wind_and_pv_mwh: float
    curtailed_mwh: float
    generated_mwh: float
    renewable_mwh: float
    co2_t: float
    curtailed_share: float | None
    renewable_share: float | None
    cost: float
    storage_cycles: dict[str, float | None]
    """By technology."""


class Approval(Record):
    delivered_mwh: float
    loss_mwh: float
    curtailed_share: float | None
    renewable_share: float | None
    co2_t: float
    bases: list[str]
    """The regions that export."""
    cost_per_delivered_mwh: float | None
    links: dict[str, LinkYear]
    regions: dict[str, RegionYear]
    reverse_mwh: float = 0.0
    served_by_bases_mwh: float = 0.0
    """What arrives from them, what they sell, and their own load that is served."""

    @property
    def load_mwh(self) -> float:
        return sum(region.load_mwh for region in self.regions.values())


class CurtailmentTie(Record):
    """Curtailment in one region that a link could have moved to another at no cost."""

    region: str
    other_region: str
    mwh: float
    share: float
    """Of the first region's wind and PV."""


class RuleOutcome(Record):
    key: str
    limit: float = 0.0
    value: float | None = None
    missed_mwh: float = 0.0
    binding: bool = False
    price_per_mwh: float | None = None
    cost_per_year: float | None = None

    @property
    def is_share(self) -> bool:
        return self.key.endswith("share")


class PeriodOutcome(Record):
    """Not a year's figures, but the period's own."""

    period: str
    """Its first day, a typical day's name, or ``all``."""
    wanted_mwh: float
    """What the buyer would have taken in the hours that count."""
    sold_mwh: float
    short_mwh: float
    penalty: float

    @property
    def share_met(self) -> float:
        return self.sold_mwh / self.wanted_mwh


class ObligationOutcome(Record):
    key: str
    share: float
    per: str
    hours: list[int] | None
    penalty_per_mwh: float | None
    short_mwh: float
    penalty: float
    periods: list[PeriodOutcome]
    """Those in which the buyer wanted anything."""


class SaleYear(Record):
    region: str
    name: str
    sold_mwh: float
    revenue: float
    obligations: list[ObligationOutcome] = []


class CustomOutcome(Record):
    """A constraint from ``extra_functionality``. The figures are its tightest row's."""

    name: str
    status: Literal["met", "binding", "missed", "not_applied"]
    rows: int = 0
    missed_rows: int = 0
    at: str = ""
    """That row's labels."""
    value: float = 0.0
    """Of its variables' terms; any constant counts in the limit."""
    sign: Literal["<=", ">=", "="] = "<="
    limit: float = 0.0
    missed_mwh: float = 0.0
    """About the energy that would move all its rows by what they miss, to compare misses by."""

    @property
    def key(self) -> str:
        """Among the rules that a replay misses."""
        return f"custom constraint {self.name}"


class Losses(Record):
    """Under the dispatch rule, as an assessment of the same samples gives them."""

    eue_mwh: float
    eue_mwh_se: float
    lole_days: float
    lole_days_se: float
    lolh: float
    lolh_se: float

    @property
    def how_often(self) -> str:
        return (
            f"{self.lole_days:.3g} ± {self.lole_days_se:.2g} days a year, in "
            f"{self.lolh:.3g} ± {self.lolh_se:.2g} hours"
        )

    def over(self, limits: Mapping[str, float], errors: float = 0.0) -> list[str]:
        """The indices that pass their limit by more than so many standard errors."""
        return [
            index
            for index, limit in limits.items()
            if getattr(self, index) - errors * getattr(self, f"{index}_se") > limit * (1 + 1e-6)
        ]


class SampledLosses(Losses):
    samples: int
    holds: bool | None
    """Whether the standard is met; None if there is none."""


class SampledOutages(SampledLosses):
    """On the samples that a sizing drew."""

    max_lole_days: float | None
    max_lolh: float | None = None
    max_eue_mwh: float | None
    added_lost_mwh_per_year: float
    """Over a system in which nothing fails, as are the next three."""
    added_lost_days_per_year: float
    added_lost_hours_per_year: float = 0.0
    added_cost: float
    fresh: SampledLosses | None = None
    """This and the rest belong to a bound."""
    tightened_cap_mwh: float | None = None
    beyond_dispatch_mwh_per_year: float = 0.0
    bound_for_lole: float | None = None

    @property
    def limits(self) -> dict[str, float]:
        """By index."""
        given = {"lole_days": self.max_lole_days, "lolh": self.max_lolh}
        given["eue_mwh"] = self.max_eue_mwh
        return {index: limit for index, limit in given.items() if limit is not None}


class Evaluation(Record):
    true_cost: float | None = None
    """Of the schedule in the tables, on the true cost curve."""
    costs: dict[str, float] = {}
    lost_mwh_per_year: float | None = None
    """None on typical days, where no load may be lost."""
    binding_lines: list[str] = []
    approval: Approval | None = None
    rules: list[RuleOutcome] = []
    custom_constraints: list[CustomOutcome] = []
    outages: SampledOutages | None = None
    curtailment_ties: list[CurtailmentTie] = []
    sales: list[SaleYear] = []

    @property
    def is_for_profit(self) -> bool:
        """Whether it sells and serves no load, so that its cost is best read as a profit."""
        return bool(self.sales and self.approval and not self.approval.load_mwh)


class WeekExcess(Record):
    first_day: str
    last_day: str
    cost: float
    """Its part of a year's excess."""
    main_line: str


class Excess(Record):
    """What a replay costs over the bound, against the bound's own dispatch."""

    cost: float
    lines: dict[str, float]
    """By kind of cost, the largest first. ``bound_gap`` is that dispatch's cost over the bound."""
    worst_weeks: list[WeekExcess]
    """Of running costs alone."""


class Saving(Record):
    """Of other sizes over the bound's, both as replayed."""

    sizes: str
    cost: float
    cost_se: float | None
    """From the two replays' weeks, in pairs. A single day has none."""
    is_followed: bool


class Operation(Record):
    """What only a replay has."""

    replayed_cost: float | None = None
    """With the load that sampled outages lose."""
    replayed_gap: float | None = None
    """Its share above the bound; None if that is next to nothing."""
    excess: Excess | None = None
    """Only of a recommendation that is more than a tenth above the bound."""
    confidence: float = 0.0
    keeps_storage_full: bool = False
    lost_days_per_year: float = 0.0
    starts_per_year: float = 0.0
    breaches_mwh: dict[str, float] = {}
    meets_rules: bool = True
    missed_mwh: dict[str, float] = {}
    missed_rules: list[str] = []
    """Also those that are missed by too little to count. A breach is named by its kind."""
    open_ended_bound: float | None = None
    """Only where it meets every rule under the bound: the bound on a replay's own terms, with a
    free first hour and no outage."""

    @property
    def breaches(self) -> dict[str, float]:
        """MWh a year, by kind, without mere rounding. Earlier releases did not name them."""
        return {
            kind: mwh
            for kind, mwh in self.breaches_mwh.items()
            if kind in self.missed_rules or round(mwh)
        }
