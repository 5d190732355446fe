"""What a sizing's bound leaves out, said with the result."""

from tiestore.formats.case import Case
from tiestore.formats.hours_table import has_frequent_gaps
from tiestore.results.evaluation import SampledOutages
from tiestore.schema.outages import FREQUENCIES
from tiestore.schema.system import Planning

UNSETTLED_PRICES = (
    "The search ended before the marginal prices settled, so none are given. Raise "
    "solver.time_limit_s to get them."
)


def sizing_notes(case: Case) -> list[str]:
    system, notes = case.system, []
    offers = [offer for region in system.regions.values() for offer in region.technologies]
    if any(offer.ageing and offer.ageing.form == "soc_segments" for offer in offers):
        notes.append(
            "ageing.form: soc_segments needs binaries, so a sizing ages storage by cycle_depth."
        )
    if system.planning != Planning():
        notes.append(
            "The bound holds no reserve and uses the true cost curve, so "
            "`planning` does not change it."
        )
    solver = system.solver
    if solver.name != "highs" or solver.options or solver.formulation != "fast":
        notes.append(
            "The bound is an LP, solved by HiGHS in blocks; of `solver`, it uses "
            "gap, time_limit_s and threads."
        )
    if gaps := int((case.days["gap_h"] > 0).sum()):
        storage = "keeps its energy across" if has_frequent_gaps(case.days) else "may fill during"
        notes.append(
            f"History has {gaps} gap(s). In the bound, storage {storage} each, and no other rule "
            "reaches across one."
        )
    if not system.reliability.size_with_outages:
        unused = ["outages"] * system.has_outages
        unused += [f"max_{index}" for index in system.reliability.frequency_limits]
        if unused:
            notes.append(
                "reliability.size_with_outages is false, so the sizes leave out "
                f"{' and '.join(unused)}."
            )
    return notes


def outage_notes(outages: SampledOutages, currency: str) -> list[str]:
    fresh = outages.fresh
    assert fresh
    verdict = {True: ": the standard holds", False: ": the standard does not hold", None: ""}
    is_near = fresh.holds is False and not fresh.over(outages.limits, errors=2)
    found = (
        f"load is lost on {fresh.how_often}, {_mwh(fresh.eue_mwh)} ± {_mwh(fresh.eue_mwh_se)} MWh"
        if fresh.eue_mwh
        else "no load is lost"
    )
    notes = [
        f"The bound holds for the {outages.samples:,} samples of outages that were sized on. On "
        f"{fresh.samples:,} fresh ones {found}{verdict[fresh.holds]}"
        f"{', by under two standard errors' * is_near}."
    ]
    if outages.holds is False:
        notes.append("Without foresight, the sizes miss the standard on their own samples too.")
    if outages.tightened_cap_mwh is not None:
        keys = " and ".join(f"max_{index}" for index in FREQUENCIES if index in outages.limits)
        notes.append(
            f"To meet {keys}, lost load was capped at {_mwh(outages.tightened_cap_mwh)} MWh a "
            "year, and the bound and gap hold for that cap. Other sizes might meet the standard "
            f"for less, but not for under {outages.bound_for_lole:,.0f} {currency} a year."
        )
    return notes


def _mwh(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:.2g}"
