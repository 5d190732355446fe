"""Carry power over lossy links to the regions that are short."""

import numpy as np

from tiestore.adequacy.arrays import Routes, Run, SystemArrays
from tiestore.adequacy.compiled import inner

BETTER = 1 + 1e-12
"""A route must beat another by more than rounding."""


@inner
def limit_mw(fleet: SystemArrays, run: Run, arc: int, hour: int) -> float:
    arcs = fleet.arcs
    return min(arcs.pole_mw[arc] * run.working[arcs.row[arc], hour], arcs.most_mw[arc, hour])


@inner
def forget_routes(routes: Routes) -> None:
    """Whenever a shortfall is set anew."""
    if len(routes.worth) != 2:
        for region in range(len(routes.worth)):
            routes.worth[region], routes.step[region] = 1.0, -1


@inner
def send(routes: Routes, source: int, offered_mw: float, tiny_mw: float) -> float:
    """Serve ``routes.short`` from one region, its own first. Returns the MW taken.

    Power goes by the route that loses least, which may take back earlier flows. Sources served so,
    in any order, deliver the most that the links allow (Onaga's method for lossy networks).
    """
    short, step, room, gain = routes.short, routes.step, routes.room, routes.gain
    taken = min(offered_mw, short[source])
    short[source] -= taken
    if len(short) == 2:
        return taken + _send_across(routes, source, offered_mw - taken, tiny_mw)
    while offered_mw - taken > tiny_mw and _find_route(routes, source, tiny_mw):
        sent, arriving, region = offered_mw - taken, 1.0, source
        while step[region] >= 0:
            edge = step[region]
            sent = min(sent, room[edge] / arriving)
            arriving *= gain[edge]
            region = int(routes.head[edge])
        sent = min(sent, short[region] / arriving)
        taken, region = taken + sent, source
        while step[region] >= 0:
            edge = step[region]
            room[edge] -= sent
            sent *= gain[edge]
            room[edge ^ 1] += sent
            region = int(routes.head[edge])
        short[region] = max(short[region] - sent, 0.0)
    return taken


@inner
def _send_across(routes: Routes, source: int, offered_mw: float, tiny_mw: float) -> float:
    """Between two regions every route is one edge, so none has to be sought."""
    short, taken = routes.short[1 - source], 0.0
    if short > tiny_mw:
        for edge in routes.by_gain:
            if routes.tail[edge] == source:
                sent = min(offered_mw - taken, routes.room[edge], short * routes.gain[edge ^ 1])
                routes.room[edge] -= sent
                routes.room[edge ^ 1] += sent * routes.gain[edge]
                short, taken = max(short - sent * routes.gain[edge], 0.0), taken + sent
        routes.short[1 - source] = short
    return taken


@inner
def _find_route(routes: Routes, source: int, tiny_mw: float) -> bool:
    """``worth`` is the share of a region's MW that can reach a shortfall, by the edge ``step``.

    It only falls as power is sent, so an earlier route is still the best while it is open.
    """
    worth, changed, end = routes.worth, False, source
    if worth[source] == 0:
        return False
    while routes.step[end] >= 0 and routes.room[routes.step[end]] > tiny_mw:
        end = int(routes.head[routes.step[end]])
    if routes.step[end] < 0 and routes.short[end] > tiny_mw:
        return True
    for region in range(len(worth)):
        is_short = routes.short[region] > tiny_mw
        worth[region], routes.step[region] = is_short, -1
        changed |= is_short
    for _ in range(len(worth) - 1):
        if not changed:
            break
        changed = False
        for edge in range(len(routes.room)):
            if routes.room[edge] > tiny_mw:
                through, tail = routes.gain[edge] * worth[routes.head[edge]], routes.tail[edge]
                if through > worth[tail] * BETTER:
                    worth[tail], routes.step[tail], changed = through, edge, True
    return worth[source] > 0


@inner
def screen_hours(fleet: SystemArrays, run: Run) -> None:
    """Make ``run.gathered[0]`` negative unless a tree of the links serves all load from surplus.

    It takes all hours at once, and spares most of them a dispatch.
    """
    arcs, gathered = fleet.arcs, run.gathered
    for region in range(fleet.regions):
        own, working = gathered[region], run.working[region]
        for hour in range(len(own)):
            own[hour] = working[hour]
    for branch in range(len(arcs.forest)):
        child, parent = gathered[arcs.forest[branch, 0]], gathered[arcs.forest[branch, 1]]
        up, down = arcs.forest[branch, 2], arcs.forest[branch, 3]
        poles, gain = run.working[arcs.row[max(up, down)]], arcs.gain[max(up, down)]
        up_mw = arcs.pole_mw[up] if up >= 0 else 0.0
        down_mw, drawn = arcs.pole_mw[down] if down >= 0 else 0.0, 1 / gain
        most_up, most_down = arcs.most_mw[max(up, 0)], arcs.most_mw[max(down, 0)]
        for hour in range(len(child)):
            spare, room_up = child[hour], min(up_mw * poles[hour], most_up[hour])
            passed = min(spare, room_up) * gain if spare >= 0 else spare * drawn
            fits = passed >= -min(down_mw * poles[hour], most_down[hour])
            parent[hour] += passed if fits else -np.inf
    least = gathered[0]
    for root in arcs.roots[1:]:
        other = gathered[root]
        for hour in range(len(least)):
            least[hour] = min(least[hour], other[hour])
