"""Small systems whose optima can be worked out by hand.

Money is kept simple: one day of weight 1, one year and no discounting, so the annuity is 1.
"""

import numpy as np
import xarray as xr

from tiestore import solve_case
from tiestore.formats.case import Case
from tiestore.formats.hours_table import hours_dataset
from tiestore.results.investments import Size, candidate_offers, storage_offers
from tiestore.results.sizes import Sizes
from tiestore.schema.system import System


def unit(name="gas", price=10, **keys):
    """Unless told otherwise: 0 to 100 MW at ``price`` a MWh, with no ramp limit in effect."""
    return {
        "name": name,
        "max_mw": 100,
        "min_mw": 0,
        "ramp_mw_per_h": 1000,
        "fuel": {"b": price},
    } | keys


def battery(**keys):
    """Unless told otherwise: lossless 10 MWh, 10 MW modules at 1,000 each."""
    return {
        "module_mwh": 10,
        "max_modules": 30,
        "duration_h": 1,
        "min_level": 0,
        "round_trip_efficiency": 1,
        "energy_cost_per_mwh": 100,
        "ageing": None,
    } | keys


def link(**keys):
    return {"name": "dc", "from": "a", "to": "b", "max_mw": 100} | keys


def hours(usual=0.0, **special):
    """``hours(50, h18=80)`` is 50 MW, except 80 MW in hour 18."""
    values = np.full(24, float(usual))
    for hour, value in special.items():
        values[int(hour[1:])] = value
    return values


def make_case(regions, load, renewable=None, up=None, down=None, weights=(1,), **sections):
    """Series are by region: a number, 24 values, or 24 for each day."""
    names, shape = sorted(regions), (len(weights), 24)
    series = {
        "load_mw": load,
        "renewable_mw": renewable,
        "reserve_up_mw": up,
        "reserve_down_mw": down,
    }
    days = xr.Dataset(
        {
            column: (
                ("day", "hour", "region"),
                np.stack(
                    [np.broadcast_to((given or {}).get(name, 0), shape) for name in names], -1
                ).astype(float),
            )
            for column, given in series.items()
        }
        | {"weight": ("day", np.array(weights, float))},
        {
            "day": [f"d{index:02}" for index in range(len(weights))],
            "hour": range(24),
            "region": names,
        },
    )
    defaults = {"economics": {"discount_rate": 0, "years": 1}, "solver": {"gap": 1e-6}}
    merged = {key: value | sections.pop(key, {}) for key, value in defaults.items()}
    return Case(System(regions=regions, **merged, **sections), days)


def as_history(case, **columns):
    """The case's days in a row, from 1 January. ``columns`` are by (hour, region)."""
    regions = list(case.days["region"].values)
    names = ("load_mw", "renewable_mw", *case.system.series_needed)
    given = {name: case.days[name].values.reshape(-1, len(regions)) for name in names}
    times = np.datetime64("2024-01-01T00") + np.arange(len(given["load_mw"]))
    return Case(case.system, hours_dataset(times, regions, given | columns))


def with_series(case, **series):
    """Named series, each 24 values or 24 for each day, alike in all regions."""
    zero = 0 * case.days["load_mw"]
    named = {name: zero + np.asarray(values, float)[..., None] for name, values in series.items()}
    return Case(case.system, case.days.assign(named))


def one_region(thermal, load, storage=None, renewable=0, up=0, down=0, **sections):
    series = ({"a": values} for values in (load, renewable, up, down))
    return make_case({"a": {"thermal": thermal, "storage": storage}}, *series, **sections)


def with_solver(case, **keys):
    return Case(case.system.changed(solver=keys), case.days)


def cost_of(case):
    plan = solve_case(case)
    assert plan.status == "optimal"
    return plan.summary["true_cost"]


def random_case(seed, days=2, **sections):
    """Two regions with pooled, cycling units that can run deep, storage, and one link."""
    random = np.random.default_rng(seed)

    def region(count):
        kind = unit(
            count=count,
            min_mw=40,
            deep_min_mw=30,
            ramp_mw_per_h=int(random.integers(25, 60)),
            start_ramp_mw=int(random.integers(40, 70)),
            min_up_h=int(random.integers(1, 7)),
            min_down_h=int(random.integers(1, 7)),
            start_cost=int(random.choice([500, 3000, 20000])),
            fuel={"a": 0.01, "b": int(random.integers(8, 14)), "c": 150},
        )
        offer = battery(
            module_mwh=30, max_modules=6, duration_h=2, min_level=0.1, round_trip_efficiency=0.9
        )
        return {"thermal": [kind], "storage": offer}

    def wave(mean, swing):
        phase = random.uniform(0, 2 * np.pi, (days, 1))
        return mean + swing * np.sin(2 * np.pi * np.arange(24) / 24 + phase)

    return make_case(
        {"a": region(2), "b": region(1)},
        load={"a": wave(90, 20), "b": wave(150, 40)},
        renewable={"a": wave(50, 40)},
        up={"a": wave(10, 8), "b": wave(6, 4)},
        down={"a": wave(8, 6)},
        weights=tuple(random.integers(1, 4, days)),
        links=[link(max_mw=130, ramp_mw_per_h=40)],
        **sections,
    )


def sized(case, modules=0, **amounts):
    """Each store gets ``modules``, or its own of a list. Candidates' amounts are by kind."""
    offers = storage_offers(case.system)
    counts = np.broadcast_to(modules, len(offers)).tolist()
    built = {
        key: Size.of_storage(offer, count)
        for (key, offer), count in zip(offers.items(), counts, strict=True)
    }
    for key, offer in candidate_offers(case.system).items():
        if amount := amounts.get(key.kind, {}).get(key.place):
            built[key] = offer.size(amount)
    return Sizes.of(case.system, built)
