"""Small seeded systems over every feature of `solve`, at any scale and in any currency."""

from pathlib import Path

import numpy as np
from systems import make_case

from tiestore.formats.case import Case
from tiestore.schema.system import System

TRIANGLE = str(Path(__file__).parent / "three_bus.m")


def drawn_scales(seed: int) -> tuple[float, float]:
    """Factors on power and on money. The peak of about 150 MW becomes 1.5 kW to 45 GW."""
    random = np.random.default_rng([seed, 1])
    return float(10 ** random.uniform(-5, 2.5)), float(10 ** random.uniform(-5, 5))


def drawn_case(seed: int, mw: float = 1.0, money: float = 1.0) -> Case:
    """One seed is one system, whose every power is times ``mw`` and every cost times ``money``."""
    return _Draw(seed, mw, money).case()


class _Draw:
    def __init__(self, seed, mw, money):
        self.random, self.mw, self.money, self.price = (
            np.random.default_rng(seed),
            mw,
            money,
            money / mw,
        )
        self.weights = [self.pick(1, 30, 120) for _ in range(self.pick(1, 2, 2))]
        self.hours = 24 * sum(self.weights)
        self.units_left = self.pick(0, 1, 2, 2, 2, 3)

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def chance(self, share):
        return bool(self.random.random() < share)

    def between(self, low, high):
        return float(self.random.uniform(low, high))

    def power(self, low, high):
        return self.between(low, high) * self.mw

    def wave(self, mean, swing):
        phase = self.random.uniform(0, 2 * np.pi, (len(self.weights), 1))
        level = self.random.uniform(0.8, 1.2, (len(self.weights), 1))
        shape = mean + swing * np.sin(2 * np.pi * np.arange(24) / 24 + phase)
        return (level * shape).clip(min=0) * self.mw

    def case(self):
        names = ["a", "b", "c"][: self.pick(1, 2, 2, 3)]
        links = [self.link("a", name) for name in names[1:]]
        if len(names) == 3 and self.chance(0.4):
            links.append(self.link("b", "c"))
        load = {name: self.wave(100, 40) * (name != "a" or self.chance(0.6)) for name in names}
        wind = {name: self.wave(60, 70) * (name == "a" or self.chance(0.3)) for name in names}
        up, down = ({name: self.wave(6, 5) * self.chance(0.6) for name in names} for _ in "ud")
        return make_case(
            {name: self.region(name, links) for name in names},
            load,
            wind,
            up,
            down,
            self.weights,
            links=links,
            economics={
                "years": 10,
                "discount_rate": self.pick(0, 0.06),
                "curtailment_cost_per_mwh": self.pick(0, 0, 0, 4) * self.price,
                "co2_price_per_t": self.pick(0, 5) * self.price,
            },
            planning={
                "sharing": self.pick("deliverable", "none", "unlimited"),
                "conservatism_h": self.pick(1, 3, 24),
                "segments": self.pick(1, 2, 3),
                "curtailment_as_reserve": self.chance(0.4),
            },
        )

    def region(self, name, links):
        count = min(self.units_left, self.pick(0, 1, 2, 2))
        self.units_left -= count
        region = {
            "thermal": [self.thermal("coal", count)] if count else [],
            "storage": [self.storage(each) for each in ("cell", "dam")[: self.pick(0, 1, 1, 1, 2)]],
            "rules": {},
        }
        if self.chance(0.92):
            tariff = [self.between(25, 45) * self.price] * 16 + [70 * self.price] * 8
            region["market"] = {
                "max_mw": self.power(110, 240),
                "cost_per_mwh": self.pick(tariff, tariff, -2 * self.price, 2000 * self.price),
                "reserve": self.chance(0.8),
                "co2_t_per_mwh": 0.5,
            }
        if self.chance(0.2):
            energy = self.power(8, 30) * self.hours
            region["hydro"] = {"max_mw": 40 * self.mw, "annual_energy_mwh": energy}
            region["hydro"]["min_mw"] = self.pick(0, 10) * self.mw
        if self.chance(0.15):
            region["fixed"] = {"name": "nuclear", "mw": self.power(5, 30)}
        if self.chance(0.15):
            region["rules"]["max_curtailed_share"] = self.between(0.05, 0.6)
        if self.chance(0.15):
            region["rules"]["min_renewable_share"] = self.between(0.1, 0.7)
        if self.chance(0.25):
            region["network"] = {
                "file": TRIANGLE,
                "rating_scale": self.power(0.4, 1),
                "renewable_bus": self.pick(1, 2),
                "storage_bus": self.pick(1, 3),
                "link_buses": {
                    link["name"]: self.pick(1, 2, 3)
                    for link in links
                    if name in (link["from"], link["to"])
                },
            }
            for kind in region["thermal"]:
                kind["bus"] = self.pick(1, 2, 3)
        return region

    def thermal(self, name, count):
        kind = {
            "name": name,
            "count": count,
            "max_mw": 80 * self.mw,
            "min_mw": self.pick(0, 30, 40) * self.mw,
            "ramp_mw_per_h": self.pick(15, 40, 1e9) * self.mw,
            "min_up_h": self.pick(1, 4, 8, 30),
            "min_down_h": self.pick(1, 3, 6),
            "start_cost": self.pick(0, 400, 5000) * self.money,
            "must_run": self.chance(0.1),
            "co2_t_per_mwh": 0.9,
            "fuel": {
                "a": self.pick(0, 0.03, -0.01) * self.price / self.mw,
                "b": self.between(8, 20) * self.price,
                "c": self.pick(0, 150) * self.money,
            },
        }
        if kind["min_mw"] and self.chance(0.4):
            kind["deep_min_mw"] = 24 * self.mw
            kind["fatigue"] = {
                "unit_cost": 1e5 * self.money,
                "cycles_polynomial": [30 / self.mw, 100],
            }
            if self.chance(0.5):
                kind["oil_min_mw"] = 16 * self.mw
                kind["oil"] = {"price_per_t": 60 * self.money, "t_per_h": 2}
            if self.chance(0.5):
                kind["ramps"] = {"deep": {"up_mw_per_h": self.power(5, 60)}}
        return kind

    def storage(self, name):
        offer = {
            "name": name,
            "module_mwh": self.pick(20, 60) * self.mw,
            "min_modules": self.pick(0, 0, 0, 1),
            "max_modules": self.pick(2, 8),
            "duration_h": self.pick(2, 4, [1, 8]),
            "min_level": self.pick(0, 0.1),
            "round_trip_efficiency": self.pick(0.75, 0.9, 1),
            "energy_cost_per_mwh": self.between(2, 12) * self.hours * self.price,
            "power_cost_per_mw": self.pick(0, 3) * self.hours * self.price,
            "salvage_per_mwh": self.pick(0, 1) * self.hours * self.price,
            "variable_om_per_mwh": self.pick(0, 1) * self.price,
            "fixed_om_per_mw": self.pick(0, 0.1) * self.hours * self.price,
            "life_years": self.pick(None, 20),
            "ageing": None,
        }
        if self.chance(0.2):
            offer |= {"existing_mwh": 30 * self.mw, "existing_mw": 10 * self.mw}
        if self.chance(0.35):
            offer["ageing"] = {
                "form": self.pick("cycle_depth", "cycle_depth", "soc_segments"),
                "segments": 2,
                "life_per_full_cycle": min(1, self.pick(0.1, 1) / self.hours),
            }
        return offer

    def link(self, source, target):
        max_mw = self.power(50, 130)
        link = {
            "name": source + target,
            "from": source,
            "to": target,
            "max_mw": max_mw,
            "min_mw": self.pick(0, 0, -1, -1, 0.1) * max_mw,
            "ramp_mw_per_h": self.pick(None, 30 * self.mw),
            "loss": self.pick(0, 0.06),
            "blocks": self.pick([], [], [[8, 15], [22, 5]]),
        }
        if key := self.pick(None, None, None, "annual_energy_mwh", "min_annual_energy_mwh"):
            link[key] = self.between(0.15, 0.6) * max_mw * self.hours
        return link


def given_up(case, shortfalls):
    """The case without what the diagnosis names, from the words of summary.json alone."""
    content, days = case.system.model_dump(), case.days.copy(deep=True)
    hours = 24 * float(days["weight"].sum())
    hourly = {
        "energy_short": ("load_mw", -1),
        "export_short": ("load_mw", -1),
        "energy_surplus": ("load_mw", 1),
        "reserve_up_short": ("reserve_up_mw", -1),
        "reserve_down_short": ("reserve_down_mw", -1),
    }
    for each in shortfalls:
        kind, region = each["kind"], content["regions"].get(each.get("region"))
        key = each.get("key", "").rpartition(".")[2]
        if kind in hourly:
            column, sign = hourly[kind]
            place = {name: each[name] for name in ("day", "hour", "region")}
            days[column].loc[place] += sign * each["mw"]
        elif kind == "line_overload":
            grid, ratings = case.grids[each["region"]], region["network"]["ratings_mw"]
            needed_mw = float(grid.rating_mw[grid.lines.index(each["line"])]) + each["mw"]
            ratings[each["line"]] = max(needed_mw, ratings.get(each["line"], 0))
        elif "link" in each:
            (link,) = (link for link in content["links"] if link["name"] == each["link"])
            link[key] += each["mw"] * hours * (1 if kind == "contract_over" else -1)
        elif kind == "water_over":
            region["hydro"][0][key] += each["mw"] * hours
        elif kind == "fade_over":
            for offer in region["storage"]:
                offer |= {"ageing": None} if offer["name"] == each["technology"] else {}
        else:
            region["rules"][key] = float(np.clip(each["share"], 0, 1))
    return Case(System(**content), days)
