"""Drawn systems of every kind and scale, with all that they have already built.

The operator's property tests and ``benchmarks/operator_quality.py`` run them.
"""

from dataclasses import replace

import numpy as np
from operated import history, told, weather, with_hour_ahead
from systems import battery, link

from tiestore.formats.case import Case
from tiestore.model.build import HISTORY, HISTORY_FORMULATION, build_model
from tiestore.results.sizes import Sizes
from tiestore.schema.system import System
from tiestore.simulate.settings import Policy, Settings
from tiestore.sizing.recommend.trials import trials_of
from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Effort
from tiestore.solve.layout import Layout

_CLOCK = np.arange(24)
_DAYLIGHT = np.sin((_CLOCK - 6) * np.pi / 12).clip(min=0)


def drawn_system(seed, days=7):
    """The history, and another that is its forecast. Each region has enough for its own peak."""
    random = np.random.default_rng(seed)
    mw, money = (float(random.choice(each)) for each in ([1e-3, 1, 300], [0.01, 1, 100]))

    def pick(*options):
        return options[random.integers(len(options))]

    def kind(name, total_mw):
        count, price = pick(1, 2, 3, 4, 10), random.uniform(20, 200) * money
        size_mw, hours = total_mw * mw / count, pick(1, 2, 4, 8)
        min_mw = size_mw * (pick(0, 0.3, 0.5) if count > 1 else pick(0, 0.2))
        return {
            "name": name,
            "count": count,
            "max_mw": size_mw,
            "min_mw": min_mw,
            "ramp_mw_per_h": size_mw * pick(0.4, 1, 1),
            "min_up_h": hours,
            "min_down_h": hours,
            "notice_h": pick(None, 1, hours // 2),
            "start_cost": size_mw * price * pick(0, 0.5, 3, 20),
            "fuel": {"a": pick(0, 0.1) * price / size_mw, "b": price, "c": 0.2 * price * min_mw},
        }

    def store(name, hours, efficiency):
        power_mw = random.uniform(10, 50) * mw
        sizes = {"existing_mw": power_mw, "existing_mwh": power_mw * hours, "max_modules": 0}
        keys = {"round_trip_efficiency": efficiency, "min_level": pick(0, 0.1)}
        return battery(name=name, module_mwh=mw, energy_cost_per_mwh=0, **sizes, **keys)

    def region():
        own = {"storage": [], "thermal": []}
        own["storage"] += pick([], [store("short", pick(1, 2, 4, 8), 0.88)])
        own["storage"] += pick([], [], [store("long", pick(30, 100, 500), pick(0.4, 0.75))])
        if pick(True, False, False):
            water_mwh = random.uniform(10, 30) * 8760 * mw
            own["hydro"] = {"max_mw": 60 * mw, "annual_energy_mwh": water_mwh}
        fleet = pick("one", "two", "two", "market", "both")
        if fleet in ("market", "both"):
            prices = 60 + 40 * np.sin((_CLOCK - 12) * np.pi / 12) - pick(0, 0, 90) * _DAYLIGHT
            most_mw = 150 if fleet == "market" else 60
            own["market"] = {"max_mw": most_mw * mw, "cost_per_mwh": (prices * money).tolist()}
        totals_mw = {"one": [140], "two": [70, 70], "market": [], "both": [90]}[fleet]
        own["thermal"] = [kind(name, total) for name, total in zip("xy", totals_mw, strict=False)]
        return own

    def tie(source, target):
        own = link(name=source + target, to=target, max_mw=60 * mw, loss=pick(0, 0.05))
        own |= {"from": source, "min_mw": pick(-60, 0) * mw, "ramp_mw_per_h": pick(None, 20 * mw)}
        if not own["min_mw"]:
            own["blocks"] = pick([], [], [[22, 5], [9, 14]])
            terms = pick(None, None, "annual_energy_mwh", "min_annual_energy_mwh")
            own |= {terms: 10 * 8760 * mw} if terms else {}
        return own

    names = pick("a", "a", "ab", "ab", "abc")
    regions = {name: region() for name in names}
    links = [tie(*ends) for ends in ("ab", "bc", "ca") if set(ends) <= set(names)]
    economics = {
        "lost_load_cost_per_mwh": pick(2000, 10000) * money,
        "curtailment_cost_per_mwh": pick(0, 0, 0, 30) * money,
    }
    actual, forecast = ({"load": {}, "renewable": {}} for _ in range(2))
    for name in names:
        noise = iter(random.integers(2**31, size=5))
        trend = np.linspace(1, pick(0.85, 1, 1.15), days)[:, None]
        load = (weather(days, next(noise), 75, 4) + 15 * np.sin((_CLOCK - 10) * np.pi / 12)) * trend
        sun = pick(0, 0, 70) * _DAYLIGHT * random.uniform(0.4, 1, (days, 1))
        renewable = pick(0, 0.5, 1.2) * weather(days, next(noise), 40, 30) + sun
        actual["load"][name], actual["renewable"][name] = load * mw, renewable * mw
        forecast["load"][name] = load * mw * weather(days, next(noise), 1, 0.02)
        forecast["renewable"][name] = renewable * mw * weather(days, next(noise), 1, 0.15)
    sections = {"links": links, "economics": economics}
    return tuple(history(regions, **series, **sections) for series in (actual, forecast))


def fallible(case, forecast):
    """The operator's inputs, with bounds as wide as the forecast's errors call for."""
    error_mw = sum(
        sign * (case.days[name] - forecast.days[name]).values[0]
        for sign, name in ((1, "load_mw"), (-1, "renewable_mw"))
    )
    inputs = with_hour_ahead(told(case, forecast, 1.0, drop_share=0.25), case)
    widths_mw = 1.65 * np.array([np.diff(error_mw, axis=0).std(axis=0), error_mw.std(axis=0)])
    load_variance = (case.days["load_mw"] - forecast.days["load_mw"]).values[0].var(axis=0)
    return inputs.assign(
        above_mw=inputs["above_mw"] * widths_mw[:, None, None, None],
        below_mw=inputs["below_mw"] * widths_mw[:, None, None, None],
        covariance=inputs["covariance"] * load_variance[:, None, None],
    )


def replayed(case, inputs=None, settings=None):
    """With no ``inputs``, the forecasts are exact, and reach as far as the operator looks."""
    settings = replace(settings or Settings(), forecast_days=1 if inputs else 3)
    with trials_of(case, inputs or told(case)) as trials:
        return trials.run([(Sizes.of(case.system), Policy(0.9, settings=settings))])[0]


def with_free_asset(case, seed):
    """With one more store, or for half of the systems that have regions to join, one more link."""
    random, content = np.random.default_rng(seed), case.system.model_dump(by_alias=True)
    power_mw = float(case.peak_mw * random.uniform(0.1, 0.4))
    if len(content["regions"]) > 1 and random.integers(2):
        content["links"].append(link(name="free", min_mw=-power_mw, max_mw=power_mw, loss=0.03))
    else:
        hours, efficiency = [(2, 0.9), (12, 0.75), (300, 0.4)][random.integers(3)]
        sizes = {"existing_mw": power_mw, "existing_mwh": hours * power_mw, "max_modules": 0}
        keys = {"round_trip_efficiency": efficiency, "energy_cost_per_mwh": 0}
        content["regions"]["a"]["storage"].append(battery(name="free", **sizes, **keys))
    return Case(System.model_validate(content), case.days)


def with_foresight(case, seconds=30):
    """The best schedule of whole units that a MILP of all hours finds: its cost and its bound.

    Like a replay, it need not end with the units and flows that it began with.
    """
    gap_h = np.r_[1e-3, case.days["gap_h"].values[1:]]
    case = Case(case.system, case.days.assign_coords(gap_h=("hour", gap_h)))
    layout = Layout(build_model(case, replace(HISTORY_FORMULATION, convex=False), HISTORY))
    settings = {"time_limit_s": seconds, "threads": 1}
    outcome = Engine.start(case.system.solver.model_copy(update=settings)).solve(
        layout.program, Effort(0.002)
    )
    return outcome.objective, outcome.bound
