"""Which thermal units run: starts, stops and minimum times."""

from tiestore.model.builder import Builder
from tiestore.model.candidates import most_added_units
from tiestore.model.terms import Terms, total
from tiestore.model.thermal import ramp_limits
from tiestore.schema.thermal import Thermal

# Over a long history, longer minimum times are cut to this, which only relaxes the model.
_LONGEST_RELAXED_H = 48


def add_commitment(model: Builder) -> None:
    """With n units in a pool:

    online[t] − online[t−1] = start[t] − stop[t]
    Σ start over the last min_up_h hours ≤ online[t]
    Σ stop over the last min_down_h hours ≤ n − online[t]

    A unit that must run has online = n, unless it is sometimes out. A sizing may add to n.
    """
    kinds, formulation = [pool.kind for pool in model.pools], model.formulation
    count = model.by("pool", (len(pool.units) for pool in model.pools))
    most = count + most_added_units(model)
    keeps_idlers = formulation.convex and formulation.idlers_stay_on
    always_on = model.by("pool", (k.must_run or (keeps_idlers and idles_freely(k)) for k in kinds))
    always_on *= model.by("pool", (not (formulation.sizing and k.is_sometimes_out) for k in kinds))
    # A unit whose minimum times do not fit in one cycle is on or off throughout.
    can_cycle = (1 - always_on) * model.by(
        "pool",
        (max(kind.min_up_h, 1) + max(kind.min_down_h, 1) <= model.sizes["hour"] for kind in kinds),
    )
    online = model.hourly("online", "pool", lower=count * always_on, upper=most, integer=True)
    # For a single unit, these are whole as soon as `online` is.
    start, stop = (
        model.hourly(name, "pool", upper=most * can_cycle, integer=formulation.plain, counts=True)
        for name in ("start", "stop")
    )

    model.require("commitment_change", online - online.earlier() - start + stop, "=")
    recent_starts = _recent(model, start, [kind.min_up_h for kind in kinds])
    recent_stops = _recent(model, stop, [kind.min_down_h for kind in kinds])
    built = online - model["added_units"]
    model.require("commitment_min_up", recent_starts - online, "<=")
    model.require("commitment_min_down", recent_stops + built, "<=", count)
    model.require("commitment_built", built, "<=", count, most > count)
    model.require("commitment_must_run", built, ">=", count, (most > count) * always_on)

    start_cost = model.by("pool", (kind.start_cost for kind in kinds))
    model.costs["start_up"] = start * start_cost * model.given("weight")


def idles_freely(kind: Thermal) -> bool:
    """Whether being online at 0 MW is as good as being off, so that it need never stop."""
    slowest = min(*ramp_limits(kind, upward=True), *ramp_limits(kind, upward=False))
    is_free = kind.min_mw == 0 and kind.fuel.c <= 0 and kind.start_mw <= slowest
    return is_free and not kind.is_sometimes_out


def add_fleets(model: Builder) -> None:
    """Count the units online of one kind over all regions.

    While links have room it hardly matters in which region a unit runs, so branching on one region
    just moves the fraction to another. The count takes over the integrality of each fleet's first
    pool; otherwise presolve would remove it as redundant.
    """
    kinds = [
        pool.kind.model_dump_json(exclude={"name", "count", "bus", "outage"})
        for pool in model.pools
    ]
    fleets = [kind for kind in dict.fromkeys(kinds) if kinds.count(kind) > 1]
    model.sizes["fleet"] = len(fleets)
    fleet_online = model.hourly("fleet_online", "fleet", integer=True)
    position = model.by("pool", (fleets.index(kind) if kind in fleets else -1 for kind in kinds))
    in_fleet = position == model.by("fleet", range(len(fleets)))
    model.require("commitment_fleet", (model["online"] * in_fleet).sum("pool") - fleet_online, "=")
    model.implied_integers = model.columns["online"].values[
        ..., [kinds.index(kind) for kind in fleets]
    ]


def add_day_starts(model: Builder) -> None:
    """A day's starts are a whole number. One branch on it removes every fraction of a start."""
    starts = model.variable("day_starts", "day", integer=True, where=bool(model.pools))
    counted = model["start"].sum("hour", "pool")
    model.require("commitment_day_starts", counted - starts, "=", where=bool(model.pools))


def _recent(model: Builder, events: Terms, hours: list[int]) -> Terms:
    window = model.by("pool", hours)
    longest = _LONGEST_RELAXED_H if model.formulation.convex else model.sizes["hour"]
    reach = min(max([1, *hours]), longest, model.sizes["hour"])
    return total([events.earlier(lag) * ((window > lag) | (lag == 0)) for lag in range(reach)])
