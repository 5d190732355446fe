"""The scalability study's system: the two ends of the first link, enlarged and put on grids."""

from typing import Any

from tiestore.errors import InputError
from tiestore.formats.grid import read_grid
from tiestore.schema.reading import validate
from tiestore.schema.region import Network
from tiestore.schema.studies import Scalability
from tiestore.schema.system import System
from tiestore.schema.thermal import Thermal
from tiestore.schema.unused import without_history_keys

_KEY = "studies.scalability"
_SCALED_MW = ("max_mw", "min_mw", "deep_min_mw", "oil_min_mw", "ramp_mw_per_h", "start_ramp_mw")


def enlarge_system(system: System, study: Scalability, line_limits: bool) -> System:
    link = system.links[0]
    kinds = [kind for end in (link.source, link.target) for kind in system.regions[end].thermal]
    grid = read_grid(Network(file=study.network), f"{_KEY}.network")
    for key in ("sending_bus", "receiving_bus"):
        if getattr(study, key) not in grid.buses:
            raise InputError(
                f"{_KEY}.{key}: {study.network} has no such bus. Name one of its buses."
            )
    generators = grid.generators
    if not generators:
        raise InputError(f"{_KEY}.network: {study.network} has no generator in service. Add one.")
    thermal = [
        scaled_unit(kinds[0], rating_mw) | {"name": f"gen{number}", "bus": bus, "count": 1}
        for number, (bus, rating_mw) in enumerate(generators, start=1)
    ]
    ends = {
        link.source: (study.sending_bus, study.sending_rating_scale),
        link.target: (study.receiving_bus, study.receiving_rating_scale),
    }
    limits = {"min_modules": 0, "max_modules": study.max_modules, "bus": None}
    plain = without_history_keys(system.with_functions()).with_storage(
        lambda _, offer: offer.model_copy(update=limits)
    )
    content = plain.model_dump()
    content["regions"] = {
        name: {
            "thermal": thermal,
            "storage": content["regions"][name]["storage"],
            "network": {
                "file": study.network,
                "rating_scale": rating_scale,
                "renewable_bus": bus if name == link.source else None,
                "storage_bus": bus,
                "link_buses": {link.name: bus},
                "line_limits": line_limits,
            },
        }
        for name, (bus, rating_scale) in ends.items()
    }
    content["links"] = [
        content["links"][0]
        | {"max_mw": study.link_mw, "annual_energy_mwh": None, "min_annual_energy_mwh": None}
    ]
    content["solver"]["gap"] = study.gap
    return validate(System, content, _KEY)


def scaled_unit(kind: Thermal, rating_mw: float) -> dict[str, Any]:
    """A unit that at any share of its rating costs the same per MW as ``kind``."""
    factor = rating_mw / kind.max_mw
    unit = kind.model_dump(exclude={"outage", "candidate", "notice_h"})
    unit |= {key: unit[key] * factor for key in (*_SCALED_MW, "start_cost") if unit[key]}
    unit["ramps"] = {
        regime: {way: limit and limit * factor for way, limit in ramp.items()}
        for regime, ramp in unit["ramps"].items()
    }
    unit["fuel"] |= {"a": kind.fuel.a / factor, "c": kind.fuel.c * factor}
    if kind.fatigue:
        terms = kind.fatigue.cycles_polynomial
        unit["fatigue"] |= {
            "unit_cost": kind.fatigue.unit_cost * factor,
            "cycles_polynomial": [
                term / factor ** (len(terms) - 1 - index) for index, term in enumerate(terms)
            ],
        }
    if kind.oil:
        unit["oil"]["t_per_h"] = kind.oil.t_per_h * factor
    return unit
