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
    start = model.hourly("start", "pool", upper=count * can_cycle, integer=True)
    stop = model.hourly("stop", "pool", upper=count * can_cycle, integer=True)

    model.require("commitment_change", online - online.earlier() - start + stop, "=")
    recent_starts = _recent(model, start, [kind.min_up_h for kind in kinds])
    recent_stops = _recent(model, stop, [kind.min_down_h for kind in kinds])
    model.require("commitment_min_up", recent_starts - online, "<=")
    model.require("commitment_min_down", recent_stops + online, "<=", count)

    start_cost = model.by("pool", (kind.start_cost for kind in kinds))
    model.costs["start_up"] = start * start_cost * model.given("weight")


def _recent(model: Builder, events: Terms, hours: list[int]) -> Terms:
    window = model.by("pool", hours)
    reach = min(max([1, *hours]), model.sizes["hour"])
    return total([events.earlier(lag) * ((window > lag) | (lag == 0)) for lag in range(reach)])
