"""The studies in the order of the report, with the captions that say how to read them."""

from dataclasses import dataclass

CSS_PIXELS_PER_INCH = 130
"""The size at which figures show on a screen."""


@dataclass(frozen=True)
class ReportedStudy:
    title: str
    figures: dict[str, str]
    """Caption by figure name."""
    columns: tuple[str, ...]
    """The table's columns that the page shows; ``sizes`` stands for each region's storage."""
    rows: str | None = None
    """A boolean column that picks the rows shown."""


PLAN_FIGURES = {
    "dispatch": "Each column is a typical day (the six with most weight, if there are more). Bars "
    "above zero supply the region and bars below take from it, so together they meet the black "
    "load line. Both ends of a link show what arrives, and the sending end also what is lost. The "
    "last row is the energy in each store; what it does not use holds reserve.",
    "prices": "What one more MWh of load would cost in each hour. Regions part by a link's losses, "
    "and where its limits, ramp or schedule hold it.",
}
DATA_FIGURES = {
    "data_quality": "The history after cleaning and scaling. Look for steps, flat stretches and "
    "gaps. Nothing that the plan on typical days depends on has seen the shaded test days.",
}
SCENARIO_FIGURES = {
    "scenarios": "What moves the answer, with the largest effect on cost first. The black line is "
    "the study. Bars reach each range's lowest and highest result, and are marked with the value "
    "that gives it. Where the optimum is flat, sizes can move much and cost little.",
    "scenario_ranges": "Along each range. Whiskers on LOLE are two standard errors.",
}
_PLAN = ("status", "sizes", "cost", "gap")
_FAILURES = ("failures", "lost_load_failures", "curtailment_failures")
_SERVED = ("days_served", "days_served_low", "days_served_high")

STUDIES = {
    "replay": ReportedStudy(
        "Real days",
        {
            "replay": "Each plan's storage, run through the test days by an operator who knows "
            "only the forecasts and the hours so far. Whiskers are 95% intervals. No operator "
            "could beat the black marks, so the distance to them is what better operation might "
            "gain; the rest needs more storage or supply. Diamonds are the sampled scenarios.",
            "replay_worst_days": "The base plan's worst test days, summed over the regions. Load "
            "is lost when net load passes the thermal output and storage is empty or out of reach.",
        },
        (
            "label",
            "status",
            "storage_mwh",
            *_SERVED,
            "foresight_days_served",
            "hours_served",
            "lost_mwh_per_year",
            "curtailed_mwh_per_year",
            "planned_cost",
            "realised_cost",
            "failures",
        ),
    ),
    "reliability": ReportedStudy(
        "Sizing to a reliability target",
        {
            "reliability": "Up and to the left is better. Each blue point is the least storage "
            "found to meet the target beside it on training days, shown with its result on test "
            "days and a 95% interval. Other points are the storage of the plans sized on typical "
            "days, run by the same operator in the same way. Cost leaves out the value of lost "
            "load."
        },
        (
            "target",
            "sizes",
            "training_days_served",
            *_SERVED,
            "met_on_test_days",
            "realised_cost",
            "note",
        ),
    ),
    "findings": ReportedStudy(
        "The paper's claims on this data",
        {
            "findings": "Each verdict is computed from the tables on this page. A claim is "
            "undecided when a plan that it needs is missing, when costs differ by less than their "
            "gaps, or when CPU times lie within noise of what is claimed."
        },
        ("claim", "source", "paper", "ours", "holds"),
    ),
    "forecasts": ReportedStudy(
        "Forecasts",
        {
            "forecasts": "Day-ahead error of net load on the test days; lower is better. Gradient "
            "boosting has the same inputs as the GRU. A given forecast is one that came with the "
            "history: it is scored as it is, and takes the GRU's place for its series.",
            "forecast_intervals": "The typical days. The band uses errors up to the hour before, "
            "unless intervals.lags is 0, so it follows the actual more closely than the forecast "
            "does. Its distance from the forecast is the reserve that the plan holds.",
        },
        ("region", "season", "method", "mae_mw", "rmse_mw", "days"),
    ),
    "intervals": ReportedStudy(
        "Error intervals",
        {
            "intervals": "On the test days, a good method lies on the dotted line in the upper "
            "panels and low in the lower ones. The Winkler score is the interval's width plus a "
            "penalty for each miss. The plain KDE and the bootstrap nearly coincide.",
            "intervals_example": "The plain KDE has one width for all hours. The conditional KDE "
            "follows the latest errors, and so is narrower.",
        },
        ("region", "method", "level", "picp", "pinaw", "cwc", "winkler_mw"),
        rows="is_base_level",
    ),
    "sharing": ReportedStudy(
        "Sharing reserve over the link",
        {
            "sharing": "With none, each region holds its own reserve. Deliverable shares it within "
            "the link's room. Unlimited ignores that room, so it is no plan to build.",
            "sharing_reserve": "Who holds each region's reserve when it is shared. Bars that pass "
            "the black line are held for the other region.",
            "sharing_link": "How far shared reserve may raise or lower the link's flow. The grey "
            "band is what its limits and ramp leave; orange beyond it could not be delivered.",
        },
        ("sharing", *_PLAN, "undeliverable_peak_mw", "undeliverable_hours", "note"),
    ),
    "robustness": ReportedStudy(
        "Point-based against interval-based plans",
        {
            "robustness": "The point-based plan holds no reserve. Each scenario draws every hour "
            "of the typical days on its own inside the interval, and fails if it loses load or "
            "curtails more than scheduled. Real errors persist, so this test is an easy one."
        },
        ("method", *_PLAN, *_FAILURES, "note"),
    ),
    "confidence": ReportedStudy(
        "Confidence level",
        {
            "confidence": "Covering more of the errors takes more reserve. The star is the level "
            "with the lowest cost per confidence, a rule of thumb that puts no value on lost load."
        },
        ("confidence", *_PLAN, "cost_per_confidence", "is_minimum", "note"),
    ),
    "conservatism": ReportedStudy(
        "Hours of sustained reserve",
        {
            "conservatism": "Storage must be able to deliver its reserve for this many hours on "
            "end. Failures are of sampled scenarios, whose errors change sign more often than real "
            "ones."
        },
        ("conservatism_h", *_PLAN, *_FAILURES, "note"),
    ),
    "reserve_duration": ReportedStudy(
        "How long errors last",
        {
            "reserve_duration": "Runs of hours within a day in which the error keeps its sign. If "
            "real runs are longer than sampled ones, the sampled test understates the energy that "
            "reserve needs."
        },
        (
            "errors",
            "region",
            "season",
            "runs",
            "share_1h",
            "share_2h",
            "share_4h",
            "share_8h_or_more",
        ),
    ),
    "segments": ReportedStudy(
        "Segments of the cost curve",
        {
            "segments": "The error is the objective against the same schedule's cost on the true "
            "curve. More segments matter only if sizes or cost move by more than the gap.",
            "cost_curve": "Cost jumps where a unit leaves regular operation and again where it "
            "needs oil, so each segment has its own least-squares line.",
        },
        ("segments", *_PLAN, "objective_error", "cpu_seconds", "note"),
    ),
    "scalability": ReportedStudy(
        "Two networked areas",
        {
            "scalability": "The system enlarged and put on two grids. Where the whiskers overlap, "
            "the line limits' cost is smaller than the proofs can resolve."
        },
        (
            "line_limits",
            *_PLAN,
            "variables",
            "constraints",
            "integers",
            "cpu_seconds",
            "peak_memory_mb",
            "binding_lines",
            "note",
        ),
    ),
}
