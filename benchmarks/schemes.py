"""Ways to switch off each scheme of the fast solve, to show what it is worth."""

import numpy as np

from tiestore.typical_days.certify import rounds
from tiestore.typical_days.decomposition import day_lp, day_solver, deep_search, size_search

SWITCHES = {
    "pooling": (rounds, "make_pools", lambda *_: []),
    "phases": (rounds, "_PHASES", 0),
    "days-apart": (size_search, "_MOST_VISITS", 0),
    "split-lp": (day_lp, "_MOST_MONOLITHIC_ROWS", np.inf),
    "bands": (size_search, "_BAND_SHARE", 0),
    "capacity-branch": (size_search, "_CAPACITY_STEP", 1e9),
    "known-days": (day_solver, "_REMEMBERED", 0),
    "deep-hours": (deep_search, "_MOST_PROPOSALS", 0),
    "improver": (rounds.Rounds, "_improve", lambda *_, **__: None),
}


def switch_off(scheme: str) -> None:
    owner, name, value = SWITCHES[scheme]
    assert hasattr(owner, name)
    setattr(owner, name, value)
