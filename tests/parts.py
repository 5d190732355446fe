"""One small system for each part of a real project, with its cost a day worked out by hand.

The day has weight 365, so it stands for the same year as a typical day and as a history.
"""

from functools import cache
from pathlib import Path
from typing import NamedTuple

from systems import battery, hours, link, make_case, unit, with_series

from tiestore import solve_case
from tiestore.formats.case import Case

YEAR = 365
THREE_BUS = str(Path(__file__).with_name("three_bus.m"))
CHEAP, DEAR = unit("coal", 10, max_mw=200), unit("gas", 100, max_mw=200)
PEAK = hours(50, h18=130)
PEAK_FUEL = 10 * PEAK.sum()
NOON = hours(h12=150)


class Part(NamedTuple):
    case: Case
    cost_a_day: float
    without: Case | None = None
    """The system without the part. Its plan must not pass for one of ``case``."""
    complaint: str = ""


def store(price=100, **keys):
    """10 MWh modules at ``price`` a MWh and day."""
    return battery(energy_cost_per_mwh=price * YEAR, **keys)


def alone(load, renewable=0, down=0, economics=None, planning=None, **region):
    sections = {"economics": economics or {}, "planning": planning or {}}
    series = {"a": load}, {"a": renewable}, None, {"a": down}
    return make_case({"a": region}, *series, weights=(YEAR,), **sections)


def peaking(storage, load=PEAK):
    """The unit gives 100 MW, and storage the rest."""
    return alone(load, thermal=[unit()], storage=storage)


def linked(load, a=CHEAP, b=DEAR, **keys):
    regions = {"a": {"thermal": [a]}, "b": {"thermal": [b]}}
    return make_case(regions, {"b": load}, weights=(YEAR,), links=[link(**keys)])


def free(duration_h, load):
    return peaking(store(duration_h=duration_h, power_cost_per_mw=20 * YEAR), load)


def buying(price, max_mw=30, **series):
    market = {"max_mw": max_mw, "cost_per_mwh": price}
    return with_series(alone(50, thermal=[DEAR], market=market), **series)


def dam(mwh_a_day, load=PEAK, **keys):
    plant = {"max_mw": 40, "annual_energy_mwh": mwh_a_day * YEAR} | keys
    return alone(load, thermal=[unit(), unit("peaker", 100, max_mw=50)], hydro=plant)


def sunny(**rules):
    """100 MWh too much at noon. Storing one costs 100, and saves 10 in fuel."""
    return alone(50, NOON, thermal=[CHEAP], storage=store(), rules=rules)


def greening(**rules):
    green = {"max_mw": 100, "cost_per_mwh": 30, "renewable": True}
    return alone(50, hours(h12=50), thermal=[CHEAP], market=green, rules=rules)


def emitting(price):
    thermal = [CHEAP | {"co2_t_per_mwh": 1}, DEAR]
    market = {"max_mw": 20, "cost_per_mwh": 20, "co2_t_per_mwh": 0.25}
    return alone(50, thermal=thermal, market=market, economics={"co2_price_per_t": price})


def steady(must_run):
    nuclear = unit("steady", 50, count=2, min_mw=15, must_run=must_run)
    return alone(50, thermal=[CHEAP, nuclear])


def river(mw, **series):
    fixed = {"name": "river", "mw": mw, "cost_per_mwh": 40}
    return with_series(alone(50, thermal=[CHEAP], fixed=fixed), **series)


def spilling():
    """Flowing both ways, a link could burn the whole surplus of 10 MW."""
    return make_case(
        {"a": {}, "b": {}},
        {"b": 40},
        {"a": 60},
        weights=(YEAR,),
        links=[link(min_mw=-100, loss=0.2)],
        economics={"curtailment_cost_per_mwh": 1e4},
    )


def on_grid(market_bus=1, max_modules=2):
    """All load is at bus 3. Line 1-3, rated 100 MW, takes 2/3 from bus 1 and 1/3 from bus 2."""
    return alone(
        hours(120, h18=200),
        thermal=[DEAR | {"bus": 3}],
        market={"max_mw": 500, "cost_per_mwh": 10, "bus": market_bus},
        storage=[
            store(5, name="near", bus=3, max_modules=max_modules),
            store(50, name="far", bus=1),
        ],
        network={"file": THREE_BUS},
    )


def selling(price=40, thermal=DEAR, max_mw=50, **obligation):
    promised = [{"share": 0.5, "hours": [23, 0], **obligation}] if obligation else []
    sale = {"max_mw": max_mw, "price_per_mwh": price, "obligations": promised}
    return alone(10, thermal=[thermal], sales=sale)


def reservoir(can_charge, inflow_mw=1):
    lake = store(max_modules=0, existing_mwh=100, existing_mw=40, can_charge=can_charge)
    thermal = [unit(), unit("peaker", 100, max_mw=50)]
    return alone(PEAK, thermal=thermal, storage=lake | {"inflow_mw": inflow_mw})


def burning(**fuel):
    return alone(50, thermal=[CHEAP | {"fuel": fuel}, DEAR])


SPOT = hours(20, h3=5).tolist()
BACKWARDS = {"from": "b", "to": "a", "min_mw": -100}
TWO_HOURS, LONG = hours(50, h18=130, h19=110), hours(50) + 55 * (hours() + range(24) >= 16)
EVENING = [20] * 17 + [150] * 7
UPKEEP = {"fixed_om_per_mw": 3 * YEAR, "fixed_om_per_mwh": 2 * YEAR, "variable_om_per_mwh": 7}
PARTS = {
    "technologies": Part(
        peaking([store(name="new"), store(50, name="old", max_modules=2)]),
        PEAK_FUEL + 20 * 50 + 10 * 100,
        peaking([store(name="new"), store(50, name="old")]),
        "a old: 3 modules is no whole number from 0 to 2",
    ),
    "free duration": Part(free([1, 8], TWO_HOURS), 10 * TWO_HOURS.sum() + 40 * 100 + 30 * 20),
    "shortest duration": Part(
        free([2, 8], TWO_HOURS),
        10 * TWO_HOURS.sum() + 60 * 100 + 30 * 20,
        free([1, 8], TWO_HOURS),
        "MWh and MW are not those of 4 modules",
    ),
    "longest duration": Part(
        free([1, 2], LONG),
        10 * LONG.sum() + 40 * 100 + 20 * 20,
        free([1, 8], LONG),
        "MWh and MW are not those of 4 modules",
    ),
    "existing energy": Part(peaking(store(existing_mwh=20)), PEAK_FUEL + 10 * 100),
    "existing power": Part(
        peaking(store(existing_mwh=20, existing_mw=5)),
        PEAK_FUEL + 30 * 100,
        peaking(store(existing_mwh=20)),
        "the power is above its rating",
    ),
    "life": Part(
        peaking(store(life_years=4)), PEAK_FUEL + 30 * 100 / 4, peaking(store()), "true_cost is"
    ),
    "upkeep": Part(
        peaking(store(existing_mwh=20, duration_h=0.5, **UPKEEP)),
        PEAK_FUEL + 10 * 100 + 60 * 3 + 30 * 2 + 30 * 7,
        peaking(store(existing_mwh=20, duration_h=0.5)),
        "true_cost is",
    ),
    "loss": Part(
        linked(120, loss="20%"), 24 * (100 * 10 + 40 * 100), linked(120), "supply and load differ"
    ),
    "loss in reverse": Part(
        linked(120, loss=0.2, min_mw=-30, **{"from": "b", "to": "a"}), 24 * (30 * 10 + 96 * 100)
    ),
    "never both ways": Part(spilling(), 24 * 10 * 1e4),
    "least energy": Part(
        linked(50, DEAR, CHEAP, min_annual_energy_mwh=400 * YEAR, loss=0.2),
        400 * 100 + (1200 - 320) * 10,
        linked(50, DEAR, CHEAP, loss=0.2),
        "links[0].min_annual_energy_mwh: it comes to 0 MWh",
    ),
    "steps": Part(
        linked(hours(50, h1=20, h12=70), blocks=[[22, 2], [10, 12]]),
        (19 * 50 + 5 * 20) * 10 + (4 * 30 + 20) * 100,
        linked(hours(50, h1=20, h12=70)),
        "the flow changes within the block [22, 2]",
    ),
    "must run": Part(steady(True), 24 * (30 * 50 + 20 * 10), steady(False), "it must run"),
    "fixed series": Part(
        river("flow", flow=hours(10, h3=34)),
        264 * 40 + (1200 - 264) * 10,
        river(10),
        "below the lowest output",
    ),
    "hydro": Part(
        dam(25), 10 * (PEAK.sum() - 30) + 5 * 100, dam(50), "hydro[0].annual_energy_mwh: it comes"
    ),
    "hydro's least output": Part(dam(48, min_mw=2), 10 * (23 * 48 + 100) + 28 * 100),
    "flat price": Part(
        buying(60), 24 * (30 * 60 + 20 * 100), buying(60, 50), "above the highest output"
    ),
    "price by time of day": Part(
        buying(EVENING), 17 * (30 * 20 + 20 * 100) + 7 * 50 * 100, buying(20), "true_cost is"
    ),
    "hourly price and limit": Part(
        buying("spot", "room", spot=hours(200, h2=-5, h3=40), room=hours(30, h3=10)),
        -5 * 30 + 40 * 10 + (1200 - 40) * 100,
    ),
    "curtailment rule": Part(
        sunny(max_curtailed_share="40%"),
        40 * 100 + (1150 - 40) * 10,
        sunny(),
        "max_curtailed_share: the share is 66.667%, against 40.000%",
    ),
    "renewable rule": Part(
        greening(min_renewable_share=0.25),
        250 * 30 + 900 * 10,
        greening(),
        "min_renewable_share: the share is 4.167%, against 25.000%",
    ),
    "price of CO2": Part(emitting(40), 24 * (20 * 30 + 30 * 50), emitting(0), "true_cost is"),
    "sale": Part(
        selling(SPOT, CHEAP),
        240 * 10 - 23 * 50 * (20 - 10),
        selling(SPOT, CHEAP, max_mw=60),
        "the sale plus reserve is above max_mw, by 10",
    ),
    # Each of the 50 MWh that are due loses 60.
    "obligation that is met": Part(
        selling(per="day", penalty_per_mwh=70), 240 * 100 + 50 * 60, selling(), "true_cost is"
    ),
    "obligation that is paid for": Part(selling(penalty_per_mwh=30), 240 * 100 + 50 * 30),
    "hard obligation": Part(
        selling(per="year"),
        240 * 100 + 50 * 60,
        selling(),
        "sales[0].obligations[0].share: the share is 0.000%, against 50.000%",
    ),
    "tariff": Part(
        linked(40, loss=0.2, tariff_per_mwh=5),
        24 * (50 * 10 + 40 * 5),
        linked(40, loss=0.2),
        "true_cost is",
    ),
    "tariff on the way back": Part(linked(40, tariff_per_mwh=5, **BACKWARDS), 24 * 40 * 15),
    "a link's ceiling": Part(
        linked(50, hourly_max_mw=hours(100, h18=20).tolist()),
        1200 * 10 + 30 * 90,
        linked(50),
        "hour 18: the flow can go above max_mw for this hour, by 30",
    ),
    # The least flow gives way to the ceiling of hour 4, and to the ramp on either side of it.
    "a link's floor": Part(
        linked(
            50, DEAR, CHEAP, min_mw=30, ramp_mw_per_h=20, hourly_max_mw=hours(100, h4=0).tolist()
        ),
        1200 * 10 + (21 * 30 + 2 * 20) * 90,
        linked(50, DEAR, CHEAP, hourly_max_mw=100),
        "the flow can go below min_mw for this hour, by 30",
    ),
    "fuel price": Part(
        burning(price=EVENING, heat_rate=2),
        50 * (17 * 40 + 7 * 100),
        burning(b=40),
        "true_cost is",
    ),
    # A quarter leaks in each hour, so 40 MWh are stored in the hour before the peak.
    "self-discharge": Part(
        peaking(store(self_discharge_per_day=1 - 0.75**24)),
        PEAK_FUEL + 10 * 10 + 40 * 100,
        peaking(store()),
        "the energy does not follow from the hour before",
    ),
    "inflow": Part(
        reservoir(True, 2),
        PEAK_FUEL - 48 * 10,
        reservoir(True, 3),
        "the energy does not follow from the hour before",
    ),
    "no charging": Part(
        reservoir(False), PEAK_FUEL - 30 * 10 + 6 * 100, reservoir(True), "it charges but cannot"
    ),
    "warranty": Part(
        peaking(store(max_cycles_per_year=YEAR / 2)),
        PEAK_FUEL + 60 * 100,
        peaking(store()),
        "max_cycles_per_year: it makes 365 cycles, against 182.5",
    ),
    "capacity payment": Part(
        peaking(store(capacity_payment={"per_mw_year": 50 * YEAR, "hours": 2})),
        PEAK_FUEL + 30 * 100 - 15 * 50,
        peaking(store()),
        "true_cost is",
    ),
    "buses": Part(on_grid(), 20 * 5 + (23 * 120 + 150 + 20) * 10 + 30 * 100),
    "a supply's bus": Part(
        on_grid(market_bus=1, max_modules=0),
        (23 * 120 + 150) * 10 + 50 * 100,
        on_grid(market_bus=2, max_modules=0),
        "line 1-3, day d00, hour 18: the flow as scheduled is above the rating",
    ),
}


@cache
def plan_of(name):
    """Shared between tests, so not to be changed."""
    return solve_case(PARTS[name].case)
