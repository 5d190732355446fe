"""The firm MW that a system lacks for a standard, and where."""

from collections.abc import Mapping

import numpy as np

from tiestore.adequacy.cuts import OutageSample
from tiestore.adequacy.system import Measure

# Each step aims to save this share of the energy that is still lost.
_STEP_SAVES = 0.5
_CLOSE_SHARE = 0.005
_MOST_STEPS = 60


def missing_firm_mw(
    sample: OutageSample, point: np.ndarray, limits: Mapping[str, float]
) -> dict[str, float]:
    """By region: MW that never fail, with which the dispatch rule meets the limits on this sample.

    ``limits`` are by index. The MW go, step by step, where one saves most, and are then trimmed
    until no region can spare 0.5% of their total. Another split may need fewer.
    """
    system = sample.system
    places = [sample.keys.index(Measure("firm_mw", name)) for name in system.regions]

    def with_firm(firm_mw: np.ndarray) -> np.ndarray:
        more = np.array(point, float)
        more[places] += firm_mw
        return more

    def meets(firm_mw: np.ndarray) -> bool:
        return not sample.losses(with_firm(firm_mw)).over(limits)

    firm_mw = np.zeros(len(places))
    for step in range(_MOST_STEPS + 1):
        if meets(firm_mw):
            break
        cut = sample.cut(with_firm(firm_mw))
        saves = -cut.slope[places]
        least_mw = max(0.1 * firm_mw.sum(), 1e-4 * system.scale_mw)
        if step == _MOST_STEPS:
            firm_mw = system.load_mw.max(axis=1).clip(min=0)
        elif saves.max() > 0:
            # Of regions in which a MW saves as much, the one with most load.
            region = np.argmax((saves >= saves.max() * (1 - 1e-9)) * (1 + system.load_mwh))
            firm_mw[region] += max(_STEP_SAVES * cut.value / saves[region], least_mw)
        else:
            # Foresight would lose nothing, so only the rule's own losses are left.
            firm_mw += least_mw * system.load_mwh / system.load_mwh.sum()
    for region in np.argsort(firm_mw):
        too_few, trial = 0.0, firm_mw.copy()
        trial[region] = 0.0
        if firm_mw[region] > 0 and meets(trial):
            firm_mw[region] = 0.0
        while firm_mw[region] - too_few > max(_CLOSE_SHARE * firm_mw.sum(), 1e-9 * system.scale_mw):
            trial[region] = (too_few + firm_mw[region]) / 2
            if meets(trial):
                firm_mw[region] = trial[region]
            else:
                too_few = trial[region]
    return dict(zip(system.regions, firm_mw.tolist(), strict=True))
