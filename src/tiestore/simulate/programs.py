"""The operator's LPs: the planning model's hourly families, with units counted by kind."""

from dataclasses import replace
from functools import partial

import numpy as np

from tiestore.model import balance, commitment, link, thermal, trajectories
from tiestore.model.build import HOURLY
from tiestore.model.builder import Builder, Family, Formulation, Line
from tiestore.model.template import REFRESHED, build_template
from tiestore.schema.outages import Standard
from tiestore.schema.storage import Storage
from tiestore.schema.system import System
from tiestore.schema.thermal import Thermal
from tiestore.simulate import reserve_rows
from tiestore.simulate.built_system import BuiltSystem
from tiestore.simulate.fleet import away_h
from tiestore.simulate.promises import add_promises
from tiestore.simulate.settings import Policy
from tiestore.solve.layout import Layout

LONGEST_NOTICE_H = 72
"""A unit that needs longer to come back than the operator can look ahead is never stopped."""
# The fleet keeps the true minimum times. Longer ones would only make these rows denser.
_LONGEST_MINIMUM_H = 12
_WINDOW = Formulation(pooled=True, convex=True, elastic=True, sizing=True, regular_tolerance=0.003)
_GUIDE = replace(
    _WINDOW, reserves=False, lines=frozenset(), regular_tolerance=0.01, deep_tolerance=0.05
)


def dispatch_layout(built: BuiltSystem, hours: int, policy: Policy, steps: int) -> Layout:
    """``steps`` is the number of prices on each side of an account's aim."""
    reserves = partial(reserve_rows.add_next_hour, steps=len(policy.settings.reserve_steps))
    system = _as_seen(built.system, longest_h=1, keeps_planning=False)
    return _window(built, system, hours + 1, _WINDOW, reserves, _add_path, steps)


def commitment_layout(
    built: BuiltSystem, hours: int, policy: Policy, steps: int, lines: frozenset[Line]
) -> Layout:
    add = reserve_rows.add_planned if policy.day_ahead else reserve_rows.add_drift
    reserves = partial(add, steps=len(policy.settings.reserve_steps))
    system = _as_seen(built.system, _LONGEST_MINIMUM_H, keeps_planning=policy.day_ahead)
    # So many empty slots keep any row from reaching round the ring, from one end to the other.
    kinds = [kind for region in system.regions.values() for kind in region.thermal]
    empty = max([1, *(max(kind.min_up_h, kind.min_down_h) for kind in kinds)])
    formulation, last = replace(_WINDOW, lines=lines), trajectories.add_trajectory_limits
    return _window(built, system, hours + empty, formulation, reserves, last, steps)


def guide_layout(built: BuiltSystem, steps: int, step_h: int) -> Layout:
    """A step stands for ``step_h`` hours, so storage holds that much less. It alone ties steps."""

    def by_step(_: str, offer: Storage) -> Storage:
        leak = 1 - (1 - offer.self_discharge_per_day) ** step_h
        changes = {"existing_mwh": offer.existing_mwh / step_h, "self_discharge_per_day": leak}
        return offer.model_copy(update=changes)

    system = _elastic(built.system).with_storage(by_step)
    links = [each.model_copy(update={"ramp_mw_per_h": None}) for each in system.links]
    system = system.model_copy(update={"links": links})
    families: list[Family] = [
        _add_online if add is commitment.add_commitment else add
        for add in HOURLY
        if add is not thermal.add_ramps
    ]
    families += _own_families(built, 1)
    slots = np.arange(steps + 1)
    return Layout(build_template(system, slots, built.peak_mw, _GUIDE, families, REFRESHED))


def _window(
    built: BuiltSystem,
    system: System,
    slots: int,
    formulation: Formulation,
    reserves: Family,
    last: Family,
    steps: int,
) -> Layout:
    families = [reserves if add is balance.add_reserve_balance else add for add in HOURLY]
    families += [partial(_add_depth, built), _add_steps, *_own_families(built, steps), last]
    refreshed = (*REFRESHED, reserves)
    return Layout(
        build_template(system, np.arange(slots), built.peak_mw, formulation, families, refreshed)
    )


def _elastic(system: System) -> System:
    """Load is lost only through the slack that the operator prices itself."""
    unpriced = system.changed(economics={"lost_load_cost_per_mwh": None})
    return unpriced.model_copy(update={"reliability": Standard()})


def _as_seen(system: System, longest_h: int, keeps_planning: bool) -> System:
    def simplified(kind: Thermal) -> Thermal:
        """One regime, whose cost is convex. What it costs to go deep is added apart."""
        regular = {
            "up_mw_per_h": kind.ramp_up("regular"),
            "down_mw_per_h": kind.ramp_down("regular"),
        }
        changes = {
            "min_mw": kind.lowest_mw,
            "start_ramp_mw": kind.start_mw,
            "ramps": {"regular": regular},
            "min_up_h": min(kind.min_up_h, longest_h),
            "min_down_h": min(away_h(kind), longest_h),
            "must_run": kind.must_run
            or max(kind.min_down_h, kind.notice_h or 0) > LONGEST_NOTICE_H,
        }
        unset = dict.fromkeys(["deep_min_mw", "oil_min_mw", "fatigue", "oil"])
        return Thermal.model_validate(kind.model_dump() | changes | unset)

    seen = _elastic(system).with_thermal(simplified)
    if keeps_planning:
        return seen
    sharing = "none" if system.planning.sharing == "none" else "deliverable"
    return seen.changed(
        planning={"sharing": sharing, "conservatism_h": 1, "curtailment_as_reserve": True}
    )


def _own_families(built: BuiltSystem, steps: int) -> list[Family]:
    rules = [built.rules.add_rows] if built.rules else []
    return [_add_back_flow, add_promises, partial(built.accounts.add_rows, steps=steps), *rules]


def _add_depth(built: BuiltSystem, model: Builder) -> None:
    """output + deep + oil ≥ min_mw·online"""
    kinds = [pool.described for pool in built.pools]
    count = model.by("pool", (kind.count for kind in kinds))
    deep_mw = model.by("pool", (kind.min_mw - kind.oil_free_mw for kind in kinds))
    oil_mw = model.by("pool", (kind.oil_free_mw - kind.lowest_mw for kind in kinds))
    depth = model.hourly("deep", "pool", upper=deep_mw * count, where=deep_mw > 0)
    depth += model.hourly("oil", "pool", upper=oil_mw * count, where=oil_mw > 0)
    regular = model["online"] * model.by("pool", (kind.min_mw for kind in kinds))
    model.require("depth", model["output"] + depth - regular, ">=", where=deep_mw + oil_mw > 0)


def _add_steps(model: Builder) -> None:
    """flow[t] = flow[t−1]; the operator lifts it in the hours that no block holds."""
    stepped = link.of_links(model, lambda each: bool(each.held_hours))
    model.require("link_step", model["flow"] - model["flow"].earlier(), "=", where=stepped)


def _add_back_flow(model: Builder) -> None:
    """back_free ≥ −flow, on the two-way links that lose nothing; the others have their own."""
    turns = link.of_links(model, lambda each: each.min_mw < 0 and not each.loss) > 0
    back = model.hourly("back_free", "link", where=turns)
    model.require("link_back_free", back + model["flow"], ">=", where=turns)


def _add_path(model: Builder) -> None:
    """energy + behind ≥ what the schedule has for that hour"""
    model.require("energy_path", model["energy"] + model.hourly("behind", "store"), ">=")


def _add_online(model: Builder) -> None:
    """Any share of a kind's units, with no start to pay for."""
    count = model.by("pool", (len(pool.units) for pool in model.pools))
    must_run = model.by("pool", (pool.kind.must_run for pool in model.pools))
    model.hourly("online", "pool", lower=count * must_run, upper=count, counts=True)
