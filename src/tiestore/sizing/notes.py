"""What a sizing's bound leaves out, said with the result."""

from tiestore.formats.availability import is_out
from tiestore.formats.case import Case
from tiestore.formats.hours_table import has_frequent_gaps
from tiestore.model.supply import is_sale, supply_profiles
from tiestore.results.evaluation import SampledOutages
from tiestore.schema.link import Link
from tiestore.schema.outages import FREQUENCIES
from tiestore.schema.system import Planning
from tiestore.schema.thermal import Thermal

UNSETTLED_PRICES = (
    "The search ended before the marginal prices settled, so none are given. A lower solver.gap, "
    "or more time if it ran out, may give them."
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
            "gap, size_gap, time_limit_s and threads."
        )
    if gaps := int((case.days["gap_h"] > 0).sum()):
        storage = "keeps its energy across" if has_frequent_gaps(case.days) else "may fill during"
        notes.append(
            f"History has {gaps} gap(s). In the bound, storage {storage} each, and no other rule "
            "reaches across one."
        )
    notes += _idle_outages(case)
    if not system.reliability.size_with_outages:
        unused = ["outages"] * system.has_outages
        unused += [f"max_{index}" for index in system.reliability.frequency_limits]
        if unused:
            notes.append(
                "reliability.size_with_outages is false, so the sizes leave out "
                f"{' and '.join(unused)}."
            )
    return notes


def _idle_outages(case: Case) -> list[str]:
    parts: dict[str, Thermal | Link] = {
        f"regions.{name}.thermal[{index}]": kind
        for name, region in case.system.regions.items()
        for index, kind in enumerate(region.thermal)
    }
    parts |= {f"links[{index}]": link for index, link in enumerate(case.system.links)}
    return [
        f"{key}.dated_outages[{index}] falls in no hour of the history, so it changes nothing. "
        "Correct its dates, or set every_year."
        for key, part in parts.items()
        for index, outage in enumerate(part.dated_outages)
        if not is_out(case.days, outage).any()
    ]


def advice(case: Case, stopped_by: str, has_plan: bool = True) -> str:
    """For a result that is not proven. It names only keys that a sizing of this case uses."""
    system = case.system
    if stopped_by == "time":
        return "Raise solver.time_limit_s, solver.gap or solver.size_gap."
    if stopped_by == "numerical":
        return "Look for prices or limits many powers of ten from the rest, or raise solver.gap."
    if stopped_by != "relaxation":
        return ""
    causes = ["economics.curtailment_cost_per_mwh"] * (
        system.economics.curtailment_cost_per_mwh > 0
    )
    causes += [
        f"regions.{name}.rules.{key}"
        for name, region in system.regions.items()
        for key in ("max_curtailed_share", "min_renewable_share")
        if getattr(region.rules, key) is not None
    ]
    is_negative = (supply_profiles(system, case.days)["price"] < 0) & ~is_sale(system)
    causes += ["negative prices"] * bool(is_negative.any())
    if not causes and system.may_lose_load and is_sale(system).any() and case.days["load_mw"].any():
        return (
            "The bound gains by losing load to serve a sale, which no plan may. Much of any gap "
            "lies in the bound. Set economics.lost_load_cost_per_mwh above what a sale is worth."
        )
    cause = " or ".join(causes) or "output that can be neither lowered nor sent away"
    if not has_plan:
        return (
            f"The bound gets by only by burning surplus in storage or links, because of {cause}. "
            "No dispatch was found that does not. Ease that, or raise storage.max_modules."
        )
    return (
        f"The bound gains by burning surplus in storage or links, because of {cause}. The sizes "
        "were fitted to a dispatch that cannot, so much of any gap may lie in the bound."
    )


def gap_base_note(base: float, currency: str) -> str:
    return (
        "Gains nearly cancel the costs, so the gap is a share of the cost that the decisions "
        f"touch, {base:,.0f} {currency} a year, and not of the total."
    )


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
