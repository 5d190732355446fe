"""Which copy of the history, the forecasts and what follows from them serves each scenario.

A copy that differs from the study's own is kept under a digest of the keys that shape it. So
scenarios that agree on those keys share it, whatever their names and order.
"""

import json
from functools import reduce
from operator import getitem

from tiestore.fingerprint import digest_of
from tiestore.schema.config import Config
from tiestore.schema.history import POWERS, RegionHistory

HISTORY_KEYS = ("history",)
FORECAST_KEYS = ("history", "forecast", "seed")
OPERATOR_KEYS = ("intervals", "sizing.confidence")
"""What the operator's inputs depend on besides."""
SHARED_FOLDER = "work/shared"
_SCALE_KEYS = {"peak_mw", "capacity_mw", "installed_mw", "scale"}


def shared_prefix(study: Config, scenario: Config, keys: tuple[str, ...]) -> str:
    """Empty if the study's own copy will do."""
    if scenario is study or (own := key_values(scenario, keys)) == key_values(study, keys):
        return ""
    return f"{SHARED_FOLDER}/{digest_of(own)}/"


def as_trained(study: Config, scenario: Config, region: str) -> Config:
    """The scenario without what it does to the scale of other regions' series.

    Any other change to them may drop days, which all regions then lose.
    """
    if scenario.history == study.history:
        return scenario
    regions = dict(scenario.history.regions)
    for name, own in study.history.regions.items():
        if name != region and name in regions and _unscaled(own) == _unscaled(regions[name]):
            regions[name] = own
    return scenario.changed(history={"regions": regions})


def key_values(config: Config, keys: tuple[str, ...]) -> str:
    content = config.model_dump(mode="json", include={key.split(".")[0] for key in keys})
    return json.dumps({key: reduce(getitem, key.split("."), content) for key in sorted(keys)})


def _unscaled(region: RegionHistory) -> dict[str, object]:
    return region.model_dump(exclude=dict.fromkeys(POWERS, _SCALE_KEYS))
