"""Small systems with outages, and the LP of their best dispatch."""

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from tiestore.adequacy.sampling import over_blocks
from tiestore.adequacy.windows import bound_block
from tiestore.formats.case import Case
from tiestore.formats.hours_table import hours_dataset
from tiestore.schema.system import System


def units(mw, count=1, rate=0.0, repair_h=10, name="unit", **more):
    kind = {"name": name, "count": count, "max_mw": mw, "min_mw": 0, "ramp_mw_per_h": mw}
    outage = {"outage": {"rate": rate, "repair_h": repair_h}} if rate else {}
    return kind | {"fuel": {"b": 1}} | outage | more


def store(mwh, mw, round_trip=1.0, **more):
    return {
        "module_mwh": mwh,
        "min_modules": 1,
        "max_modules": 1,
        "duration_h": mwh / mw,
        "min_level": 0,
        "round_trip_efficiency": round_trip,
        "energy_cost_per_mwh": 1,
        "ageing": None,
    } | more


def link(source, target, max_mw, **more):
    return {"name": f"{source}-{target}", "from": source, "to": target, "max_mw": max_mw} | more


def case_of(regions, load, links=(), hours=None, start="2021-01-01", **series):
    """``load`` and ``series`` are by region; ``hours`` are counted from ``start``."""
    names, length = sorted(regions), len(next(iter(load.values())))
    hours = np.arange(length) if hours is None else np.array(hours)
    columns = {
        column: np.column_stack([given.get(name, np.zeros(length)) for name in names]).astype(float)
        for column, given in ({"load_mw": load, "wind_mw": {}} | series).items()
    }
    system = System.model_validate({"regions": regions, "links": list(links)})
    return Case(system, hours_dataset(np.datetime64(start, "h") + hours, names, columns))


def random_case(seed, regions=None, stores=None, lossy=True, extras=True, hours=96):
    """With ``extras``: candidates, hydro that may run dry, gaps, and any scale."""
    rng = np.random.default_rng(seed)
    scale = 10.0 ** rng.integers(-4, 3) if extras else 1.0
    names = list("abcd"[: regions or rng.integers(1, 5)])
    offer = {"cost_per_mw": 1, "max_mw": 1}
    described, load, wind = {}, {}, {}
    for name in names:
        shape = np.sin(np.arange(hours) * np.pi / 12 + rng.uniform(0, 2))
        load[name] = scale * (rng.uniform(65, 95) + 30 * shape)
        wind[name] = scale * rng.uniform(0, 25, hours)
        thermal = units(28 * scale, 4, 0.15, 6)
        described[name] = {"thermal": [thermal], "storage": []}
        if extras:
            thermal["candidate"] = {"cost_per_mw": 1, "max_units": 2}
            described[name]["candidates"] = {"wind": offer | {"installed_mw": 25 * scale}}
        if extras and rng.random() < 0.2:
            water = scale * 8760 * rng.choice([0.5, 15])
            described[name]["hydro"] = {"max_mw": 15 * scale, "annual_energy_mwh": water}
    for number in range(rng.integers(0, 4) if stores is None else stores):
        mw = scale * rng.uniform(5, 30)
        failing = {"parts": 2, "outage": {"rate": 0.1, "repair_h": 5}} if extras else {}
        described[rng.choice(names)]["storage"].append(
            store(mw * rng.uniform(1, 6), mw, rng.uniform(0.7, 1), name=f"s{number}", **failing)
        )
    links = [
        link(source, target, scale * rng.uniform(5, 40), poles=2)
        | {"min_mw": -scale * rng.choice([0, 20, 20]), "loss": lossy * rng.uniform(0, 0.15)}
        | {"outage": {"rate": 0.1, "repair_h": 8}, "candidate": offer if extras else None}
        for source in names
        for target in names
        if source < target and (not extras or rng.random() < 0.8)
    ]
    steps = rng.choice([1, 3, 40], hours, p=[0.98, 0.01, 0.01] if extras else [1, 0, 0])
    return case_of(described, load, links, np.cumsum(steps), wind_mw=wind)


def least_lost_mwh(fleet, seed, sample):
    """One LP over the whole history, with foresight. It shares only the outages with the kernel."""

    def outages(run, block):
        bound_block(fleet, run, seed, block, np.zeros(len(fleet.parts.row), bool))
        return run.working / fleet.scale_mw

    (working,) = over_blocks(fleet, range(sample, sample + 1), 1, outages)
    hours, uppers, entries, limits = working.shape[1], [], [], []

    def columns(upper):
        uppers.append(np.broadcast_to(upper, hours))
        return np.arange(hours) + hours * (len(uppers) - 1)

    def rows(limit):
        limits.extend(limit)
        return np.arange(len(limits) - len(limit), len(limits))

    def add(row, column, value):
        entries.append(np.column_stack(np.broadcast_arrays(row, column, value)))

    balance = [rows(working[region]) for region in range(fleet.regions)]
    for row in balance:
        add(row, columns(np.inf), -1)
    for tail, head, gain, row, pole_mw in zip(*fleet.arcs[:5], strict=True):
        flow = columns(pole_mw * working[row])
        add(balance[tail], flow, 1)
        add(balance[head], flow, -gain)
    is_fresh = fleet.hours.refills | (np.arange(hours) == 0)
    for region, row, part_mw, usable_mwh, one_way in zip(*fleet.stores[:5], strict=True):
        charge, discharge = columns(part_mw * working[row]), columns(part_mw * working[row])
        energy = columns(usable_mwh / fleet.scale_mw)
        kept = rows(is_fresh * usable_mwh / fleet.scale_mw)
        for column, value in ((energy, 1), (charge, -one_way), (discharge, 1 / one_way)):
            add(kept, column, value)
        add(kept[~is_fresh], energy[~is_fresh] - 1, -1)
        add(balance[region], charge, 1)
        add(balance[region], discharge, -1)
    for region, mw, water_mwh in zip(*fleet.dams[:2], fleet.dams.water_mwh.T, strict=True):
        output = columns(mw / fleet.scale_mw)
        add(balance[region], output, -1)
        add(rows(water_mwh / fleet.scale_mw)[fleet.hours.year], output, 1)
    row, column, value = np.vstack(entries).T
    upper = np.concatenate(uppers)
    result = linprog(
        (np.arange(len(upper)) < fleet.regions * hours).astype(float),
        coo_array((value, (row.astype(int), column.astype(int))), (len(limits), len(upper))),
        limits,
        bounds=np.column_stack([0 * np.isfinite(upper), upper]),
    )
    assert result.success
    return result.fun * fleet.scale_mw
