"""Small cases with every hour of a history. Yearly figures are per 8,760 hours."""

from dataclasses import replace

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from systems import battery, link, unit

from tiestore.formats.case import Case
from tiestore.formats.hours_table import hours_dataset
from tiestore.model import storage
from tiestore.model.assets import most_mw
from tiestore.model.build import HISTORY_FORMULATION, RULES, build_model
from tiestore.results.project import Project
from tiestore.schema.system import System
from tiestore.sizing.problem import history_layout, horizon_layout
from tiestore.solve.layout import Layout


def history(regions, load, hours=None, columns=None, **sections):
    """``load`` and each of ``columns`` are by region. ``hours`` may leave gaps."""
    names, count = sorted(regions), len(next(iter(load.values())))
    given = {"load_mw": load, **(columns or {"renewable_mw": {}})}
    series = {
        column: np.stack([np.broadcast_to(by.get(name, 0.0), count) for name in names], -1) * 1.0
        for column, by in given.items()
    }
    times = np.datetime64("2021-01-01T00") + (np.arange(count) if hours is None else hours)
    defaults = {"economics": {"discount_rate": 0, "years": 1}, "solver": {"gap": 1e-5}}
    merged = {key: value | sections.pop(key, {}) for key, value in defaults.items()}
    return Case(System(regions=regions, **merged, **sections), hours_dataset(times, names, series))


def undivided_optimum(case):
    """The same model as one MILP in SciPy; None if it is infeasible."""
    build = history_layout if case.system.horizon is None else horizon_layout
    layout = build(Project(case) if case.system.horizon else case, deep_tolerance=1e-4)
    program, is_hourly = layout.program, layout.column_positions("hour") >= 0
    upper, scale = program.upper.copy(), np.abs(program.cost[is_hourly]).max() / 100 or 1
    upper[layout.of(*layout.model.slacks)] = 0
    found = milp(
        program.cost / scale,
        constraints=LinearConstraint(program.matrix, program.row_lower, program.row_upper),
        bounds=Bounds(program.lower, upper),
        integrality=program.integer & ~is_hourly,
        options={"mip_rel_gap": 1e-6},
    )
    return found.fun * scale if found.success else None


def exact_optimum(case):
    """With a binary for the direction of each store and link, and none of a sizing's own rows."""
    formulation = replace(HISTORY_FORMULATION, deep_tolerance=1e-4, regular_tolerance=1e-5)
    model = build_model(case, formulation, (*RULES, storage.add_gaps))
    top_mw = storage.of_stores(model, most_mw)
    charges = model.hourly("charges", "store", upper=1, integer=True)
    model.require("one_way_in", model["charge"] - charges * top_mw, "<=")
    model.require("one_way_out", model["discharge"] + charges * top_mw, "<=", top_mw)
    layout = Layout(model)
    program, scale = layout.program, layout.program.cost_scale
    is_integer = program.integer.copy()
    is_integer[layout.of("online")] = False
    found = milp(
        program.cost / scale,
        constraints=LinearConstraint(program.matrix, program.row_lower, program.row_upper),
        bounds=Bounds(program.lower, program.upper),
        integrality=is_integer,
        options={"mip_rel_gap": 1e-3, "node_limit": 2000},
    )
    return None if found.x is None else found.fun * scale


def burning_history(seed, hours=48):
    """One region that gains by wasting energy: for a price on curtailment, a rule, or a market."""
    random, hour = np.random.default_rng(seed), np.arange(hours)
    sun = np.sin(2 * np.pi * (hour - 6) / 24).clip(min=0) * random.uniform(60, 220)
    wind = np.convolve(random.normal(size=hours + 5), np.ones(6) / 2.5, "valid") * 30 + 45
    offer = battery(
        module_mwh=20,
        max_modules=int(random.choice([12, 40])),
        duration_h=[1, 6] if random.random() < 0.25 else float(random.choice([1, 2, 4])),
        round_trip_efficiency=random.uniform(0.6, 0.92),
        energy_cost_per_mwh=random.uniform(10_000, 120_000),
        power_cost_per_mw=5000,
    )
    region = {"thermal": [unit(max_mw=150, fuel={"b": 80})], "storage": offer}
    economics = {"lost_load_cost_per_mwh": 3000}
    if (cause := seed % 3) == 0:
        economics["curtailment_cost_per_mwh"] = random.uniform(30, 600)
    elif cause == 1:
        region["rules"] = {"max_curtailed_share": random.uniform(0.05, 0.25)}
    else:
        prices = np.where(sun[:24] > 30, -random.uniform(20, 300, 24), random.uniform(40, 120, 24))
        region["market"] = {"max_mw": random.uniform(80, 300), "cost_per_mwh": prices.tolist()}
    return history(
        {"a": region},
        {"a": 70 + 20 * np.sin(2 * np.pi * (hour - 12) / 24)},
        columns={"renewable_mw": {"a": sun + wind.clip(min=0)}},
        economics=economics,
        solver={"gap": 1e-3},
    )


def meshed_history(seed, regions, days=30, **offer):
    """A ring of windy regions with a chord from every other one, and lossy links both ways."""
    random, hour = np.random.default_rng(seed), np.arange(24 * days)
    names = [f"r{number:02}" for number in range(regions)]
    gas = unit("gas", count=2, max_mw=40, min_mw=12, ramp_mw_per_h=30, fuel={"b": 80, "c": 200})
    gas |= {"min_up_h": 2, "min_down_h": 2, "start_cost": 2000}
    store = {"module_mwh": 20, "max_modules": 200, "duration_h": 4, "energy_cost_per_mwh": 120_000}
    pairs = {(at, (at + 1) % regions) for at in range(regions - (regions == 2))}
    pairs |= {(at, at + 3) for at in range(0, regions - 3, 2)}
    links = [
        link(name=f"{names[one]}-{names[other]}", to=names[other], min_mw=-30, max_mw=30, loss=0.03)
        | {"from": names[one]}
        for one, other in sorted(pairs)
    ]

    def wind():
        gusts = np.convolve(random.normal(size=len(hour) + 23), np.ones(24) / 5, "valid")
        return (random.uniform(0.5, 1.5) * (60 + 40 * gusts)).clip(0, 200)

    daily = 1 + 0.25 * np.sin(2 * np.pi * (hour - 12) / 24)
    return history(
        {name: {"thermal": [gas], "storage": store | offer} for name in names},
        {name: random.uniform(60, 90) * daily for name in names},
        columns={"renewable_mw": {name: wind() for name in names}},
        links=links,
        economics={"years": 15, "discount_rate": 0.05, "lost_load_cost_per_mwh": 5000},
        solver={"gap": 1e-3},
    )


def stepped_history(seed):
    """A slow unit under a load that steps every 72 hours, so blocks of that length disagree."""
    random, hour = np.random.default_rng(seed), np.arange(288)
    load = np.repeat(random.uniform(40, 95, 4), 72)
    load += random.uniform(0, 8) * np.sin(2 * np.pi * hour / 24)
    load[random.integers(0, 288, random.integers(0, 4))] += random.uniform(10, 60)
    offer = battery(energy_cost_per_mwh=10_000)
    if random.random() < 0.25:
        offer |= {"existing_mwh": float(random.choice([30, 100])), "existing_mw": 40}
    if random.random() < 0.85:
        wear = float(random.choice([0.0002, 0.001, 0.004]))
        offer["ageing"] = {"segments": 2, "life_per_full_cycle": wear}
    priced = {"economics": {"lost_load_cost_per_mwh": float(random.choice([500, 20_000]))}}
    sections = random.choice([priced, priced, {}, {"reliability": {"max_lost_share": 0.001}}])
    slow = unit(ramp_mw_per_h=random.uniform(3, 15))
    offer["round_trip_efficiency"] = float(random.choice([1, 0.85]))
    regions = {"a": {"thermal": [slow], "storage": offer}}
    return history(regions, {"a": load}, solver={"gap": 1e-3}, **sections)


def random_history(seed, days=6):
    """Two regions at a random scale and currency, each feature present by chance."""
    random = np.random.default_rng(seed)
    mw, money = 10.0 ** random.integers(-3, 3), 10.0 ** random.integers(-2, 3)
    hour = np.arange(24 * days)

    def maybe(chance=0.35, **keys):
        return keys if random.random() < chance else {}

    def offer(name):
        return battery(
            name=name,
            module_mwh=20 * mw,
            duration_h=[1, 6] if random.random() < 0.3 else 3,
            min_level=float(random.choice([0, 0.1])),
            round_trip_efficiency=random.uniform(0.7, 0.95),
            energy_cost_per_mwh=random.uniform(1000, 12000) * money,
            power_cost_per_mw=2000 * money,
            **maybe(ageing={"segments": 2, "life_per_full_cycle": 0.004}),
            **maybe(0.2, existing_mwh=30 * mw, existing_mw=10 * mw),
        )

    def region():
        coal = unit(
            "coal",
            count=2,
            max_mw=60 * mw,
            min_mw=25 * mw,
            ramp_mw_per_h=random.uniform(10, 60) * mw,
            min_up_h=int(random.integers(1, 9)),
            start_cost=random.uniform(0, 3000) * mw * money,
            fuel={"a": 0.02 * money / mw, "b": 20 * money, "c": 150 * mw * money},
            **maybe(0.2, deep_min_mw=15 * mw),
        )
        gas = unit("gas", 90 * money, count=0, max_mw=15 * mw, ramp_mw_per_h=15 * mw)
        gas["candidate"] = {"max_units": 3, "cost_per_mw": 3e4 * money}
        return {
            "thermal": [coal, gas] if random.random() < 0.3 else [coal],
            "storage": [offer("one"), offer("two")] if random.random() < 0.2 else offer("one"),
            **maybe(0.25, hydro={"max_mw": 30 * mw, "annual_energy_mwh": 8e4 * mw}),
            **maybe(0.2, market={"max_mw": 20 * mw, "cost_per_mwh": 60 * money}),
        }

    regions = {"a": region(), "b": region()}
    regions["a"] |= maybe(rules={"max_curtailed_share": random.uniform(0.02, 0.3)})
    regions["a"] |= maybe(
        candidates={
            "wind": {"cost_per_mw": 5e4 * money, "max_mw": 60 * mw, "installed_mw": 200 * mw}
        }
    )
    tie = link(
        max_mw=90 * mw,
        min_mw=float(random.choice([0, -60])) * mw,
        **maybe(loss=0.05),
        **maybe(ramp_mw_per_h=30 * mw),
        **maybe(0.2, blocks=[[22, 6], [7, 14], [15, 21]]),
        **maybe(
            0.25, **{str(random.choice(["min_annual_energy_mwh", "annual_energy_mwh"])): 4e5 * mw}
        ),
        **maybe(0.2, candidate={"cost_per_mw": 2e4 * money, "max_mw": 50 * mw}),
    )
    daily = np.sin(2 * np.pi * (hour - 12) / 24)
    wind = np.convolve(random.normal(size=len(hour) + 11), np.ones(12) / 3.5, "valid") * 60 + 90
    return history(
        regions,
        {
            "a": (70 + 15 * daily) * mw,
            "b": (135 + 45 * daily + random.normal(0, 5, len(hour))) * mw,
        },
        hour + 30 * (hour > 50) * (random.random() < 0.2),
        {"wind_mw": {"a": wind.clip(0, 200) * mw}},
        links=[tie],
        economics=maybe(0.6, lost_load_cost_per_mwh=random.uniform(200, 3000) * money),
        reliability=maybe(max_lost_share=0.002),
        solver={"gap": 1e-3},
    )
