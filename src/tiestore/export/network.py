"""Assemble a case as a PyPSA network, save it, or have PyPSA solve it."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from tiestore import __version__
from tiestore.errors import InputError
from tiestore.export.draft import Draft
from tiestore.export.generators import add_lost_load, add_renewables, add_supplies, add_units
from tiestore.export.rules import add_rules
from tiestore.export.sales import add_sales
from tiestore.export.storage import add_storage
from tiestore.export.wires import add_link, add_region
from tiestore.formats.case import Case
from tiestore.formats.files import atomic_path
from tiestore.results.investments import Investment
from tiestore.results.sizes import Sizes
from tiestore.schema.unused import keys_for_history_only, without_history_keys

_OUTAGE_KEYS = ("outage", "poles", "parts", "max_lole_days", "max_lolh")


def to_pypsa(case: Case, sizes: Sizes | None = None, pooled: Collection[Investment] = ()) -> Draft:
    """With no sizes, whatever is on offer is extendable. It knows no horizon; see ``periods``."""
    given, built = case.system, case
    if sizes is not None:
        built = sizes.built_case(case)
    elif problem := case.is_history and case.candidates_problem():
        raise InputError(problem)
    if not case.is_history:
        built = Case(without_history_keys(built.system), built.days)
    draft = Draft(built, pooled)
    for name, region in given.regions.items():
        add_region(draft, name)
        add_units(draft, name)
        add_renewables(draft, name)
        add_supplies(draft, name)
        add_sales(draft, name)
        for offer in region.technologies:
            add_storage(draft, name, offer, sizes.storage[name, offer.name] if sizes else None)
    for index, link in enumerate(built.system.links):
        add_link(draft, f"links[{index}]", link)
    add_lost_load(draft)
    draft.fixed_cost += sizes.candidates_cost(given) if sizes else 0.0
    _note_rules(draft, case)
    draft.network.meta = {
        "tiestore": __version__,
        "currency": given.economics.currency,
        "fixed_cost": draft.fixed_cost,
        "left_out": described(draft.left_out),
        "left_to_add_rules": described(draft.left_to_rules),
        "durations_h": draft.durations_h,
        "obligations": draft.obligations,
        "storage_terms": draft.storage_terms,
    } | ({} if case.is_history else {"days": [str(day) for day in case.days["day"].values]})
    if case.is_history and draft.obligations:
        # Obligations go by the clock, and snapshots are in UTC.
        offset_s = (case.days["time"].values - draft.network.snapshots).total_seconds()
        if offset_s.any():
            draft.network.meta["utc_offset_s"] = offset_s.tolist()
    return draft


def described(parts: dict[str, list[str]]) -> list[str]:
    return [f"{what} ({', '.join(keys)})" if keys else what for what, keys in parts.items()]


def save(draft: Draft, path: Path) -> None:
    with atomic_path(path) as partial:
        draft.network.export_to_netcdf(partial)


def optimise(draft: Draft, **solver_options: Any) -> float | None:
    """A year's cost as PyPSA and HiGHS find it, or None. A history's commitment is relaxed."""

    _, condition = draft.network.optimize(
        multi_investment_periods=bool(len(draft.network.investment_periods)),
        linearized_unit_commitment=draft.case.is_history,
        extra_functionality=add_rules,
        include_objective_constant=False,
        io_api="direct",
        solver_options={"output_flag": False, **solver_options},
    )
    return draft.network.objective + draft.fixed_cost if condition == "optimal" else None


def _note_rules(draft: Draft, case: Case) -> None:
    system, days = case.system, case.days
    needs_reserve = days["reserve_up_mw"].any() or days["reserve_down_mw"].any()
    draft.leave_out("reserves, and how they are shared", when=needs_reserve)
    for name, region in system.regions.items():
        key = f"regions.{name}.rules.min_renewable_share"
        draft.leave_out("the least renewable share", key, region.rules.min_renewable_share)
    for key in keys_for_history_only(system):
        if key in _OUTAGE_KEYS:
            draft.leave_out("outages", key)
        elif key == "notice_h":
            draft.leave_out("notice times, since PyPSA sees the future", key)
        else:
            draft.leave_out("what only a case of hours uses", key, not case.is_history)
    draft.leave_out("custom constraints and costs", "extra_functionality", bool(system.functions))
    has_gaps = case.is_history and days["gap_h"].any()
    draft.leave_out("gaps in history; the hours on either side are joined", when=has_gaps)
