"""A replay that meets every rule and costs less than the bound: explain it, or refuse it.

The bound's last hour leads back to its first, and it counts sampled outages in its own way. A
replay starts as it likes and meets no outage. So only a bound on those terms can convict it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from tiestore.errors import VerificationError
from tiestore.formats.case import Case
from tiestore.formats.hours_table import HOURS_A_YEAR
from tiestore.results.answer import Answer, Optimised, Replayed
from tiestore.results.plan import Plan
from tiestore.results.project import Project
from tiestore.results.recommendation import Recommendation
from tiestore.sizing.bound import size_history
from tiestore.sizing.recommend.trials import Trial
from tiestore.verify.audit import tolerance_mw
from tiestore.verify.claims import cost_rounding

FAULT_FOLDER = "under-bound"
# Any gap frees the units and links; this one lets next to no energy through.
_SHORTEST_GAP_H = 1e-3


class UnderBoundError(VerificationError):
    """The bound or the replay is wrong. ``result`` holds what was computed, and is no answer."""

    def __init__(self, message: str, result: Plan | Recommendation | None = None) -> None:
        super().__init__(message)
        self.result = result


def checked_against_bound(case: Case, trial: Trial, plan: Plan) -> Plan:
    """``plan`` is the trial's. Only a replay under its bound takes any work."""
    bound = Replayed.read(plan.summary).bound_proof.bound
    if bound is None or trial.miss:
        return plan
    if trial.replayed_cost >= bound - cost_rounding(trial.verdict.costs):
        return plan
    log, stores = trial.replay.log, trial.sizes.storage.values()
    left_mwh = log["energy"][-1] - log["first_mwh"][0]
    power_mw = min(filter(None, (size.installed_mw for size in stores)), default=np.inf)
    # Long enough for storage to lose what the replay ends with beyond its start.
    eased = _on_the_replays_terms(case, plan.answer, left_mwh.max(initial=0) / power_mw)
    return _judged(case, plan, size_history(eased, with_room=False).optimised)


def checked_over_horizon(project: Project, plan: Plan) -> Plan:
    """The same for a horizon's replays as one plan."""
    answer = Replayed.read(plan.summary)
    bound, operation, stages = answer.bound_proof.bound, answer.operation, answer.stages
    if bound is None or (answer.cost or 0) >= bound - cost_rounding(answer.evaluation.costs):
        return plan
    if operation.missed_rules:
        # No miss is too small to count if it takes the cost under the bound.
        return plan.with_answer(answer.changed(operation=operation.changed(meets_rules=False)))

    def eased(year: int, case: Case) -> Case:
        stores = [size for size in stages[year].sizes.storage.values() if size.installed_mw]
        drained_h = max((size.installed_mwh / size.installed_mw for size in stores), default=0.0)
        return _on_the_replays_terms(case, stages[year], drained_h)

    opened = size_history(project.case, with_room=False, project=project.changed(eased))
    return _judged(project.case, plan, opened.optimised)


def _judged(case: Case, plan: Plan, opened: Optimised) -> Plan:
    """``opened`` is the sizing on the replay's own terms."""
    answer = Replayed.read(plan.summary)
    bound, cost = answer.bound_proof.bound or 0.0, answer.evaluation.true_cost or 0.0
    floor = np.inf if opened.proof.status == "infeasible" else opened.proof.bound
    # The verifier lets each yearly rule be passed by a little, which is worth its price.
    rule_prices = sum(abs(rule.price_per_mwh or 0) for rule in opened.evaluation.rules)
    rounding = cost_rounding(answer.evaluation.costs)
    rounding += rule_prices * HOURS_A_YEAR * tolerance_mw(case.peak_mw)
    if floor is None or cost < floor - rounding:
        raise UnderBoundError(_fault(answer, bound, floor), plan)
    terms = "whose last hour need not lead back to its first"
    terms += ", and in which nothing fails" * bool(answer.evaluation.outages)
    note = (
        f"The replay meets every rule and costs {bound - (answer.cost or 0):,.0f} a year less "
        f"than the bound, which does not cover a history {terms}. On those terms it costs "
        f"{cost:,.0f}, and the bound is {floor:,.0f}."
    )
    operation = answer.operation.changed(open_ended_bound=floor)
    return plan.with_answer(answer.changed(operation=operation, notes=[*answer.notes, note]))


@contextmanager
def kept_if_under_bound(folder: Path) -> Iterator[None]:
    """Saves a refused result below ``folder``, where nothing takes it for an answer."""
    try:
        yield
    except UnderBoundError as error:
        assert error.result
        error.result.save(folder / FAULT_FOLDER)
        message = f"{error} What was computed is kept in {folder / FAULT_FOLDER}."
        raise UnderBoundError(message, error.result) from None


def _on_the_replays_terms(case: Case, replayed: Answer, first_gap_h: float) -> Case:
    """A case of which the replay is a plan: a gap before the first hour, and no outages."""
    system, gap_h = case.system.without_horizon(), case.days["gap_h"].values.copy()
    gap_h[0] = max(_SHORTEST_GAP_H, first_gap_h)
    calm = system.changed(reliability={"size_with_outages": False})
    lost_mwh, approval = replayed.evaluation.lost_mwh_per_year, replayed.evaluation.approval
    if system.may_lose_load and not calm.may_lose_load and lost_mwh and approval:
        calm = calm.changed(reliability={"max_lost_share": lost_mwh / approval.load_mwh})
    return Case(calm, case.days.assign_coords(gap_h=("hour", gap_h)))


def _fault(answer: Replayed, bound: float, floor: float | None) -> str:
    found = (
        f"The replay of {answer.sizes.describe() or 'nothing built'} meets every rule and costs "
        f"{answer.cost:,.10g} a year, under the bound of {bound:,.10g}."
    )
    if floor is None:
        return (
            f"{found} The time ran out in checking whether its free first hour explains that, so "
            "it is not given as an answer. Raise solver.time_limit_s."
        )
    return (
        f"{found} Its free first hour does not explain that, so one of the two is wrong, and it is "
        "not given as an answer. This is a fault in Tiestore; please report it with the study."
    )
