"""Cases with a horizon, and their optima by other means."""

from itertools import pairwise

import numpy as np
from histories import history, random_history
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array
from systems import battery, link, unit

from tiestore.formats.case import Case

PEAKER = unit("peaker", 110)


def staged(case, end, stages):
    return case.with_changes({"horizon": {"end": end, "stages": stages}})


def evening_peak(end, stages, others=(PEAKER,), economics=None, sections=None, **offer):
    """The load passes the cheap unit's 100 MW by 20, for an hour a day. Lives are 10 years.

    With no discounting a MWh of storage costs 10,000 a year, and saves 36,500 while it is needed.
    """
    load = np.tile(np.where(np.arange(24) == 18, 120.0, 50.0), 2)
    offer = battery(**{"energy_cost_per_mwh": 100_000} | offer)
    case = history(
        {"a": {"thermal": [unit(), *others], "storage": offer}},
        {"a": load},
        economics={"years": 10} | (economics or {}),
        **sections or {},
    )
    return staged(case, end, stages) if stages else case


def drawn_terms(seed):
    """Plain numbers for a windy base with a link to a city, over two to four uneven stages."""
    random, hour = np.random.default_rng(seed), np.arange(72)
    years = (2030 + np.r_[0, random.integers(2, 9, random.integers(2, 5)).cumsum()]).tolist()
    wind = np.convolve(random.normal(size=len(hour) + 7), np.ones(8) / 3, "valid") * 0.3 + 0.4
    shape = random.choice([[2.0, 2.0], [1.0, 8.0]]).tolist()
    left = np.sort(random.uniform(0.5, 1, 2))[::-1].tolist()
    retention = dict(zip((3, 12), left, strict=True)) if random.random() < 0.6 else None
    stages = [
        {
            "load_scale": random.uniform(0.8, 1.4),
            "per_mwh": random.uniform(4e4, 2e5),
            "per_mw": random.uniform(0, 1e5),
            "upkeep": random.uniform(0, 3000),
            "hours": shape if random.random() < 0.7 else [4.0, 4.0],
            "life": int(random.integers(4, 16)),
            "most": int(random.choice([6, 40])),
            "wind_per_mw": random.uniform(5e5, 2e6),
            "link_per_mw": random.uniform(1e5, 1e6),
            "unit_per_mw": random.uniform(1e5, 6e5),
            "fuel": random.uniform(60, 160),
        }
        for _ in years[1:]
    ]
    return {
        "years": years,
        "rate": float(random.choice([0, 0.07])),
        "load": 90 + 35 * np.sin(2 * np.pi * (hour - 12) / 24) + random.normal(0, 4, len(hour)),
        "wind": wind.clip(0, 1),
        "retention": retention,
        "salvage": float(random.choice([0, 2e4])),
        "stages": stages,
    }


def case_of_terms(terms):
    offer = battery(module_mwh=20, min_level=0.1, round_trip_efficiency=0.81)
    offer |= {"retention": terms["retention"], "energy_cost_per_mwh": 1e5}
    offer |= {"salvage_per_mwh": terms["salvage"]}
    turbine = unit("turbine", 200, count=0, max_mw=15)
    turbine["candidate"] = {"max_units": 4, "cost_per_mw": 1, "life_years": 9}
    wind = {"cost_per_mw": 1, "max_mw": 150, "installed_mw": 100, "fixed_om_share": 0.02}
    case = history(
        {
            "a": {"storage": offer, "candidates": {"wind": wind}},
            "b": {"thermal": [unit(max_mw=80), turbine]},
        },
        {"b": terms["load"]},
        columns={name: {"a": 100 * terms["wind"]} for name in ("wind_mw", "renewable_mw")},
        links=[link(max_mw=50, candidate={"cost_per_mw": 1, "max_mw": 60, "life_years": 40})],
        economics={"years": 12, "discount_rate": terms["rate"], "lost_load_cost_per_mwh": 2000},
    )
    keys = {
        "load_scale": "regions.b.load_scale",
        "per_mwh": "regions.a.storage.energy_cost_per_mwh",
        "per_mw": "regions.a.storage.power_cost_per_mw",
        "upkeep": "regions.a.storage.fixed_om_per_mwh",
        "life": "regions.a.storage.life_years",
        "most": "regions.a.storage.max_modules",
        "hours": "regions.a.storage.duration_h",
        "wind_per_mw": "regions.a.candidates.wind.cost_per_mw",
        "link_per_mw": "links.dc.candidate.cost_per_mw",
        "unit_per_mw": "regions.b.thermal.turbine.candidate.cost_per_mw",
        "fuel": "regions.b.thermal.gas.fuel.b",
    }
    stages = {
        year: {keys[name]: value for name, value in own.items()}
        for year, own in zip(terms["years"], terms["stages"], strict=False)
    }
    return staged(case, terms["years"][-1], stages)


def textbook_present_value(terms):
    """The same as one MILP that is written out here, year by year, with none of Tiestore."""
    costs, upper, integer, entries, limits = [], [], [], [], []
    rate, first, hours = terms["rate"], terms["years"][0], len(terms["load"])

    def column(cost=0.0, most=np.inf, whole=False):
        costs.append(cost), upper.append(most), integer.append(whole)
        return len(costs) - 1

    def row(pairs, low=-np.inf, high=np.inf):
        entries.extend((len(limits), at, value) for at, value in pairs)
        limits.append((low, high))

    def annuity(life):
        return rate / (1 - (1 + rate) ** -life) if rate else 1 / life

    def left(age):
        table = {0: 1} | (terms["retention"] or {})
        return np.interp(age, list(table), list(table.values()))

    bought = []
    for (start, end), own in zip(pairwise(terms["years"]), terms["stages"], strict=True):
        new = {"modules": column(whole=True), "units": column(whole=True)}
        new |= {name: column() for name in ("mw", "wind", "link")}
        row([(new["mw"], own["hours"][0]), (new["modules"], -20)], high=0)
        row([(new["mw"], own["hours"][1]), (new["modules"], -20)], low=0)
        bought.append((start, own, new))
        weight = sum((1 + rate) ** (first - 1 - year) for year in range(start, end))
        stands = {name: [] for name in (*new, "capacity")}
        for year, then, at in bought:
            life = then["life"]
            salvage = terms["salvage"] * left(life) / (1 + rate) ** life
            prices = {
                "modules": (
                    life,
                    20 * (annuity(life) * (then["per_mwh"] - salvage) + then["upkeep"]),
                ),
                "mw": (life, annuity(life) * then["per_mw"]),
                "units": (9, 15 * annuity(9) * then["unit_per_mw"]),
                "wind": (12, (annuity(12) + 0.02) * then["wind_per_mw"]),
                "link": (40, annuity(40) * then["link_per_mw"]),
            }
            for name, (lasts, price) in prices.items():
                if start < year + lasts:
                    costs[at[name]] += weight * price
                    stands[name].append((at[name], 1))
            if start < year + life:
                stands["capacity"].append((at["modules"], left(min(end - year, life))))

        def less(name, times, stands=stands):
            return [(at, -times * value) for at, value in stands[name]]

        for name, most in {"modules": own["most"], "units": 4, "wind": 150, "link": 60}.items():
            row(stands[name], high=most)
        energy, per_mwh = [column() for _ in range(hours)], weight * 8760 / hours
        for hour, (load, wind) in enumerate(zip(terms["load"], terms["wind"], strict=True)):
            used, charge, discharge, flow = (column() for _ in range(4))
            gas, turbine = column(per_mwh * own["fuel"], 80), column(per_mwh * 200)
            load *= own["load_scale"]
            row([(used, 1), (discharge, 1), (charge, -1), (flow, -1)], 0, 0)
            row([(flow, 1), (gas, 1), (turbine, 1), (column(per_mwh * 2000), 1)], load, load)
            row([(used, 1), *less("wind", wind)], high=100 * wind)
            row([(flow, 1), *less("link", 1)], high=50)
            row([(turbine, 1), *less("units", 15)], high=0)
            row([(charge, 1), (discharge, 1), *less("mw", 1)], high=0)
            row(
                [(energy[hour], 1), (energy[hour - 1], -1), (charge, -0.9), (discharge, 1 / 0.9)],
                0,
                0,
            )
            row([(energy[hour], 1), *less("capacity", 20)], high=0)
            row([(energy[hour], 1), *less("modules", 2)], low=0)
    rows, columns, values = zip(*entries, strict=True)
    found = milp(
        np.array(costs) / 1e4,
        constraints=LinearConstraint(coo_array((values, (rows, columns))), *np.transpose(limits)),
        bounds=Bounds(0, upper),
        integrality=integer,
        options={"mip_rel_gap": 1e-7},
    )
    return found.fun * 1e4


def drawn_horizon(seed, days=15):
    """A drawn history, with any of its features, over three stages."""
    random, case = np.random.default_rng(seed), random_history(seed, days)
    table = {"retention": {1: 0.95, 4: 0.7}, "ageing": None}
    system = case.system.with_storage(
        lambda _, it: it.model_copy(update=table) if it.ageing else it
    )
    stages = {
        year: {
            "regions.b.load_scale": random.uniform(0.8, 1.15),
            "regions.a.renewable_scale": random.uniform(0.8, 1.3),
            "regions.*.storage.*.energy_cost_per_mwh": {"times": random.uniform(2, 6)},
        }
        for year in (1, 2, 5)
    }
    economics = {"years": int(random.integers(2, 7)), "discount_rate": 0.08}
    return staged(Case(system.changed(economics=economics), case.days), 9, stages)
