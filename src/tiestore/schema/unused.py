"""The keys that only the questions about a whole history honour."""

from tiestore.schema.candidates import Candidates
from tiestore.schema.outages import Standard
from tiestore.schema.system import System


def without_history_keys(system: System) -> System:
    """All that the paper's method sees of a system."""
    unset = {"outage": None, "candidate": None}
    system = system.system().changed(economics={"lost_load_cost_per_mwh": None})
    system = system.with_thermal(lambda kind: kind.model_copy(update=unset | {"notice_h": None}))
    system = system.with_storage(
        lambda _, offer: offer.model_copy(update={"outage": None, "parts": 1})
    )
    regions = {
        name: each.model_copy(update={"candidates": Candidates()})
        for name, each in system.regions.items()
    }
    links = [link.model_copy(update=unset | {"poles": 1}) for link in system.links]
    return system.model_copy(update={"regions": regions, "links": links, "reliability": Standard()})


def keys_for_history_only(system: System) -> list[str]:
    """Those that are set, each named once."""

    def differences(given: object, plain: object, key: str) -> list[str]:
        if isinstance(given, dict) and isinstance(plain, dict):
            return [
                found for name in given for found in differences(given[name], plain[name], name)
            ]
        if isinstance(given, list) and isinstance(plain, list):
            return [
                found
                for pair in zip(given, plain, strict=True)
                for found in differences(*pair, key)
            ]
        return [] if given == plain else ["candidates" if key in ("wind", "pv") else key]

    dumps = system.system().model_dump(), without_history_keys(system).model_dump()
    return list(dict.fromkeys(differences(*dumps, "")))
