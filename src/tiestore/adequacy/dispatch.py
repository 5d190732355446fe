"""One sample of the whole history, hour by hour, with no sight of the future.

Each region serves its own load. What is still short comes from the others' surplus, then from
hydro, then from storage. Whatever surplus or hydro is left fills storage.
"""

import numpy as np

from tiestore.adequacy.arrays import Run, SystemArrays
from tiestore.adequacy.compiled import inner
from tiestore.adequacy.routes import forget_routes, limit_mw, screen_hours, send
from tiestore.adequacy.streams import apply_outages

# Stores take turns in steps of this much of their hours left, and so run down together.
_TURN_H = 0.25


@inner
def run_sample(fleet: SystemArrays, run: Run, seed: int, sample: int) -> tuple[int, int]:
    """Returns how many rows of ``run.loss_hour`` and of ``run.windows`` it filled."""
    apply_outages(fleet, run, seed, sample)
    screen_hours(fleet, run)
    least, short, tiny = run.gathered[0], run.routes.short, fleet.tiny_mw
    hours, losses, windows, year, ran_dry = len(least), 0, 0, -1, False
    hour = 0
    while hour < hours:
        if least[hour] >= -tiny:
            hour += 1
            continue
        first, end, earlier_losses, is_settled = hour, hour, losses, False
        for store in range(len(run.energy)):
            run.energy[store] = run.full[store]
        while not is_settled:
            if fleet.hours.year[hour] != year:
                year = fleet.hours.year[hour]
                for dam in range(len(run.water)):
                    run.water[dam] = fleet.dams.water_mwh[year, dam]
            _begin_hour(fleet, run, hour)
            is_short = _supply(fleet, run, -1)
            may_charge = _mark_fillable(fleet, run)
            if is_short:
                end = hour + 1
                if _discharge(fleet, run, hour):
                    total = 0.0
                    for region in range(len(short)):
                        run.loss_mw[losses, region] = short[region] * (short[region] > tiny)
                        total += run.loss_mw[losses, region]
                    run.loss_hour[losses], run.loss_mw[losses, -1] = hour, total
                    losses += 1
            if may_charge:
                _charge(fleet, run, hour)
            is_full = _spill(fleet, run)
            for dam in range(len(run.water)):
                ran_dry |= run.water[dam] <= tiny
            hour += 1
            is_settled = hour == hours or fleet.hours.refills[hour]
            is_settled = is_settled or (is_full and (not is_short or least[hour] >= -tiny))
        if losses > earlier_losses:
            run.windows[windows, 0], run.windows[windows, 1] = first, end
            windows += 1
    if ran_dry and windows:
        # Scarce water ties every shortage to every other.
        run.windows[0, 0], run.windows[0, 1], windows = 0, hours, 1
    return losses, windows


@inner
def _begin_hour(fleet: SystemArrays, run: Run, hour: int) -> None:
    routes, arcs = run.routes, fleet.arcs
    for region in range(fleet.regions):
        margin = run.working[region, hour]
        routes.spare[region], routes.short[region] = max(margin, 0.0), max(-margin, 0.0)
    for arc in range(len(arcs.row)):
        routes.room[2 * arc] = limit_mw(fleet, run, arc, hour)
        routes.room[2 * arc + 1] = 0.0
    for store in range(len(run.energy)):
        inflow_mwh = fleet.stores.inflow_mw[store, hour] * fleet.stores.efficiency[store]
        run.energy[store] = run.energy[store] * fleet.stores.kept[store] + inflow_mwh
    for dam in range(len(run.water)):
        run.dam_mw[dam] = min(fleet.dams.mw[dam], run.water[dam])


@inner
def _is_short(fleet: SystemArrays, run: Run) -> bool:
    found = False
    for region in range(fleet.regions):
        found |= run.routes.short[region] > fleet.tiny_mw
    return found


@inner
def _supply(fleet: SystemArrays, run: Run, nearest: int) -> bool:
    """Send surplus, from region ``nearest`` first, and then hydro. Is anything still short?"""
    routes, regions, tiny = run.routes, fleet.regions, fleet.tiny_mw
    if nearest >= 0:
        own = min(routes.spare[nearest], routes.short[nearest])
        routes.spare[nearest] -= own
        routes.short[nearest] -= own
    forget_routes(routes)
    is_short = _is_short(fleet, run)
    for source in range(regions + len(run.water)):
        if not is_short:
            break
        dam = source - regions
        offered = routes.spare[source] if dam < 0 else run.dam_mw[dam]
        if offered > tiny:
            taken = send(routes, source if dam < 0 else fleet.dams.region[dam], offered, tiny)
            if dam < 0:
                routes.spare[source] -= taken
            else:
                run.dam_mw[dam] -= taken
                run.water[dam] -= taken
            is_short = _is_short(fleet, run)
    return is_short


@inner
def _discharge(fleet: SystemArrays, run: Run, hour: int) -> bool:
    """The store that could last longest goes first. Is anything still short?

    On one bus, running stores down together loses the least energy of any rule, whatever comes
    next (Evans, Tindemans and Angeli, 2019).
    """
    stores, offer, left_h, tiny = fleet.stores, run.offer, run.left_h, fleet.tiny_mw
    for store in range(len(offer)):
        run.power[store] = stores.part_mw[store] * run.working[stores.row[store], hour]
        offer[store] = min(run.power[store], run.energy[store])
        left_h[store] = run.energy[store] / run.power[store] if offer[store] > tiny else -1.0
    while True:
        chosen, longest_h, next_h = np.uint64(0), -1.0, -1.0
        for store in range(len(offer)):
            next_h = max(next_h, min(left_h[store], longest_h))
            chosen = np.uint64(store) if left_h[store] > longest_h else chosen
            longest_h = max(longest_h, left_h[store])
        if longest_h < 0:
            return True
        turn_h = longest_h - next_h + _TURN_H
        turn_mw = min(offer[chosen], turn_h * run.power[chosen])
        taken = send(run.routes, stores.region[chosen], turn_mw, tiny)
        run.energy[chosen] -= taken
        if not _is_short(fleet, run):
            return False
        offer[chosen] -= taken
        has_more = offer[chosen] > tiny and taken >= turn_mw - tiny
        left_h[chosen] = longest_h - turn_h if has_more else -1.0


@inner
def _mark_fillable(fleet: SystemArrays, run: Run) -> bool:
    """No surplus can reach a region that it left short."""
    any_can = False
    for store in range(len(run.energy)):
        has_room = run.full[store] - run.energy[store] > fleet.tiny_mw
        has_room &= fleet.stores.can_charge[store]
        is_served = run.routes.short[fleet.stores.region[store]] <= fleet.tiny_mw
        run.can_fill[store] = has_room & is_served
        any_can |= has_room & is_served
    return any_can


@inner
def _charge(fleet: SystemArrays, run: Run, hour: int) -> None:
    """The store that would run out soonest goes first."""
    stores, wanted, energy = fleet.stores, run.offer, run.energy
    short = run.routes.short
    for region in range(len(short)):
        short[region] = 0.0
    count = 0
    for store in range(len(wanted)):
        power = stores.part_mw[store] * run.working[stores.row[store], hour]
        wanted[store] = min(power, (run.full[store] - energy[store]) * run.per_round_trip[store])
        can_fill = run.can_fill[store] and power > 0
        run.left_h[store], count = energy[store] / power if can_fill else np.inf, count + can_fill
    for _ in range(count):
        chosen, shortest_h = np.uint64(0), np.inf
        for store in range(len(wanted)):
            chosen = np.uint64(store) if run.left_h[store] < shortest_h else chosen
            shortest_h = min(shortest_h, run.left_h[store])
        region = stores.region[chosen]
        short[region] = wanted[chosen]
        _supply(fleet, run, region)
        energy[chosen] += (wanted[chosen] - short[region]) * stores.efficiency[chosen] ** 2
        run.left_h[chosen], short[region] = np.inf, 0.0


@inner
def _spill(fleet: SystemArrays, run: Run) -> bool:
    """The inflow that has no room. Are all stores full?"""
    is_full = True
    for store in range(len(run.energy)):
        run.energy[store] = min(run.energy[store], run.full[store])
        is_full &= run.full[store] - run.energy[store] <= fleet.tiny_mw
    return is_full
