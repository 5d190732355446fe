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
from tiestore.results.answer import Replayed
from tiestore.results.plan import Plan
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
    answer, rounding = Replayed.read(plan.summary), cost_rounding(trial.verdict.costs)
    bound, cost = answer.bound_proof.bound, trial.verdict.true_cost
    if bound is None or trial.miss or trial.replayed_cost >= bound - rounding:
        return plan
    opened = size_history(_on_the_replays_terms(case, trial), with_room=False).optimised
    floor = np.inf if opened.proof.status == "infeasible" else opened.proof.bound
    # The verifier lets each yearly rule be passed by a little, which is worth its price.
    rule_prices = sum(abs(rule.price_per_mwh or 0) for rule in opened.evaluation.rules)
    rounding += rule_prices * HOURS_A_YEAR * tolerance_mw(case.peak_mw)
    if floor is None or cost < floor - rounding:
        raise UnderBoundError(_fault(trial, bound, floor), plan)
    terms = "whose last hour need not lead back to its first"
    terms += ", and in which nothing fails" * bool(trial.outages)
    note = (
        f"The replay meets every rule and costs {bound - trial.replayed_cost:,.0f} a year less "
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


def _on_the_replays_terms(case: Case, trial: Trial) -> Case:
    """A case of which the replay is a plan: a gap before the first hour, and no outages."""
    log, system = trial.replay.log, case.system
    left_mwh = log["energy"][-1] - log["first_mwh"][0]
    stores = trial.sizes.storage
    power_mw = min(filter(None, (size.installed_mw for size in stores.values())), default=np.inf)
    gap_h = case.days["gap_h"].values.copy()
    # Long enough for storage to lose what the replay ends with beyond its start.
    gap_h[0] = max(_SHORTEST_GAP_H, left_mwh.max(initial=0) / power_mw)
    calm = system.changed(reliability={"size_with_outages": False})
    if system.may_lose_load and not calm.may_lose_load:
        load_mwh = sum(year["load_mwh"] for year in trial.verdict.approval["regions"].values())
        if lost_mwh := trial.verdict.lost_mwh_per_year:
            calm = calm.changed(reliability={"max_lost_share": lost_mwh / load_mwh})
    return Case(calm, case.days.assign_coords(gap_h=("hour", gap_h)))


def _fault(trial: Trial, bound: float, floor: float | None) -> str:
    found = (
        f"The replay of {trial.sizes.describe() or 'nothing built'} meets every rule and costs "
        f"{trial.replayed_cost:,.10g} a year, under the bound of {bound:,.10g}."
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
