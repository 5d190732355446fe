"""One sample of the whole history, hour by hour, with no sight of the future.

Each region serves its own load. What is still short comes from the others' surplus, then from
hydro, then from storage. Whatever surplus or hydro is left fills storage.
"""

from tiestore.operate.outages.arrays import Fleet, Run
from tiestore.operate.outages.compiled import inner
from tiestore.operate.outages.routes import screen_hours, send
from tiestore.operate.outages.streams import apply_outages

# Stores take turns in steps of this much of their hours left, and so run down together.
_TURN_H = 0.25


@inner
def run_sample(fleet: Fleet, run: Run, seed: int, sample: int) -> tuple[int, int]:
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
            run.energy[store] = fleet.stores.usable_mwh[store]
        while not is_settled:
            if fleet.hours.year[hour] != year:
                year = fleet.hours.year[hour]
                for dam in range(len(run.water)):
                    run.water[dam] = fleet.dams.water_mwh[year, dam]
            _begin_hour(fleet, run, hour)
            is_short = _supply(fleet, run, -1)
            if is_short:
                end = hour + 1
                if _discharge(fleet, run, hour):
                    run.loss_hour[losses] = hour
                    for region in range(len(short)):
                        run.loss_mw[losses, region] = short[region] * (short[region] > tiny)
                    losses += 1
            is_full = _charge(fleet, run, hour)
            for dam in range(len(run.water)):
                ran_dry |= run.water[dam] <= tiny
            hour += 1
            is_settled = (is_full and not is_short) or hour == hours or fleet.hours.refills[hour]
        if losses > earlier_losses:
            run.windows[windows, 0], run.windows[windows, 1] = first, end
            windows += 1
    if ran_dry and windows:
        # Scarce water ties every shortage to every other.
        run.windows[0, 0], run.windows[0, 1], windows = 0, hours, 1
    return losses, windows


@inner
def _begin_hour(fleet: Fleet, run: Run, hour: int) -> None:
    routes, arcs = run.routes, fleet.arcs
    for region in range(fleet.regions):
        margin = run.working[region, hour]
        routes.spare[region], routes.short[region] = max(margin, 0.0), max(-margin, 0.0)
    for arc in range(len(arcs.row)):
        routes.room[2 * arc] = arcs.pole_mw[arc] * run.working[arcs.row[arc], hour]
        routes.room[2 * arc + 1] = 0.0
    for dam in range(len(run.water)):
        run.dam_mw[dam] = min(fleet.dams.mw[dam], run.water[dam])


@inner
def _is_short(fleet: Fleet, run: Run) -> bool:
    found = False
    for region in range(fleet.regions):
        found |= run.routes.short[region] > fleet.tiny_mw
    return found


@inner
def _supply(fleet: Fleet, run: Run, nearest: int) -> bool:
    """Send surplus, from region ``nearest`` first, and then hydro. Is anything still short?"""
    routes, regions, tiny = run.routes, fleet.regions, fleet.tiny_mw
    if nearest >= 0:
        own = min(routes.spare[nearest], routes.short[nearest])
        routes.spare[nearest] -= own
        routes.short[nearest] -= own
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
def _discharge(fleet: Fleet, run: Run, hour: int) -> bool:
    """The store that could last longest goes first. Is anything still short?

    On one bus, running stores down together loses the least energy of any rule, whatever comes
    next (Evans, Tindemans and Angeli, 2019).
    """
    stores, offer, energy, tiny = fleet.stores, run.offer, run.energy, fleet.tiny_mw
    for store in range(len(offer)):
        run.power[store] = stores.part_mw[store] * run.working[stores.row[store], hour]
        offer[store] = min(run.power[store], energy[store] * stores.efficiency[store])
    while True:
        chosen, longest_h, next_h = -1, -1.0, -1.0
        for store in range(len(offer)):
            if offer[store] > tiny:
                left_h = energy[store] * stores.efficiency[store] / run.power[store]
                if left_h > longest_h:
                    chosen, longest_h, next_h = store, left_h, longest_h
                else:
                    next_h = max(next_h, left_h)
        if chosen < 0:
            return True
        turn_mw = min(offer[chosen], (longest_h - next_h + _TURN_H) * run.power[chosen])
        taken = send(run.routes, stores.region[chosen], turn_mw, tiny)
        energy[chosen] = max(energy[chosen] - taken / stores.efficiency[chosen], 0.0)
        offer[chosen] = offer[chosen] - taken if taken > max(turn_mw - tiny, 0.0) else 0.0
        if not _is_short(fleet, run):
            return False


@inner
def _charge(fleet: Fleet, run: Run, hour: int) -> bool:
    """The store that would run out soonest goes first. Are all full?"""
    stores, wanted, energy, tiny = fleet.stores, run.offer, run.energy, fleet.tiny_mw
    short, has_spare = run.routes.short, len(run.water) > 0
    for region in range(len(short)):
        short[region] = 0.0
        has_spare |= run.routes.spare[region] > tiny
    for store in range(len(wanted)):
        wanted[store] = min(
            stores.part_mw[store] * run.working[stores.row[store], hour],
            (stores.usable_mwh[store] - energy[store]) / stores.efficiency[store],
        )
    while has_spare:
        chosen, shortest_h = -1, 0.0
        for store in range(len(wanted)):
            if wanted[store] > tiny:
                power = stores.part_mw[store] * run.working[stores.row[store], hour]
                left_h = energy[store] * stores.efficiency[store] / power
                if chosen < 0 or left_h < shortest_h:
                    chosen, shortest_h = store, left_h
        if chosen < 0:
            break
        region = stores.region[chosen]
        short[region] = wanted[chosen]
        _supply(fleet, run, region)
        energy[chosen] += (wanted[chosen] - short[region]) * stores.efficiency[chosen]
        wanted[chosen] = short[region] = 0.0
    is_full = True
    for store in range(len(wanted)):
        is_full &= stores.usable_mwh[store] - energy[store] <= tiny
    return is_full
