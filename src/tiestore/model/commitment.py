"""Which thermal units run: starts, stops and minimum times."""

from tiestore.model.builder import Builder
from tiestore.model.terms import Terms, total


def add_commitment(model: Builder) -> None:
    """With n units in a pool:

    online[t] − online[t−1] = start[t] − stop[t]
    Σ start over the last min_up_h hours ≤ online[t]
    Σ stop over the last min_down_h hours ≤ n − online[t]
    """
    kinds = [pool.kind for pool in model.pools]
    count = model.by("pool", (len(pool.units) for pool in model.pools))
    # A unit whose minimum times do not fit in one cycle is on or off all day.
    can_cycle = model.by(
        "pool",
        (max(kind.min_up_h, 1) + max(kind.min_down_h, 1) <= model.sizes["hour"] for kind in kinds),
    )
    online = model.hourly("online", "pool", upper=count, integer=True)
    # For a single unit, these are whole as soon as `online` is.
    plain = model.formulation.plain
    start = model.hourly("start", "pool", upper=count * can_cycle, integer=plain)
    stop = model.hourly("stop", "pool", upper=count * can_cycle, integer=plain)

    model.require("commitment_change", online - online.earlier() - start + stop, "=")
    recent_starts = _recent(model, start, [kind.min_up_h for kind in kinds])
    recent_stops = _recent(model, stop, [kind.min_down_h for kind in kinds])
    model.require("commitment_min_up", recent_starts - online, "<=")
    model.require("commitment_min_down", recent_stops + online, "<=", count)

    start_cost = model.by("pool", (kind.start_cost for kind in kinds))
    model.costs["start_up"] = start * start_cost * model.given("weight")


def add_fleets(model: Builder) -> None:
    """Count the units online of one kind over all regions.

    While links have room it hardly matters in which region a unit runs, so branching on one region
    just moves the fraction to another. The count takes over the integrality of each fleet's first
    pool; otherwise presolve would remove it as redundant.
    """
    kinds = [pool.kind.model_dump_json(exclude={"name", "count", "bus"}) for pool in model.pools]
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
    reach = min(max([1, *hours]), model.sizes["hour"])
    return total([events.earlier(lag) * ((window > lag) | (lag == 0)) for lag in range(reach)])
