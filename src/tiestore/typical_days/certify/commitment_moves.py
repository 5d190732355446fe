"""The days that lie one move from a unit's day.

A unit's day is its *state* in each hour: 0 if it is off, and otherwise its stretch of the cost
curve, counted from 1. That settles every binary of the unit.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array

from tiestore.solve.layout import Layout

HOURS = 24
_SPANS = np.array(
    [
        np.roll(np.arange(HOURS) < length, first)
        for length in range(1, HOURS)
        for first in range(HOURS)
    ]
    + [np.ones(HOURS, bool)]
)


def decision_columns(units: Layout) -> np.ndarray:
    """By day, unit, hour and binary, in the order of ``decisions``; −1 for an absent stretch."""
    events = [units.columns[name].values[..., None] for name in ("online", "start", "stop")]
    return np.concatenate([*events, units.columns["selected"].values], axis=-1).swapaxes(1, 2)


def decisions(states: np.ndarray, stretches: int) -> np.ndarray:
    """Along a new last axis: online, start, stop, and whether each stretch is selected."""
    online = states > 0
    before = np.roll(online, 1, axis=-1)
    events = np.stack([online, online & ~before, before & ~online], axis=-1)
    selected = states[..., None] == np.arange(1, stretches + 1)
    return np.concatenate([events, selected], axis=-1).astype(np.int8)


def states_of(units: Layout, solution: np.ndarray) -> np.ndarray:
    """By day, unit and hour."""
    values = np.append(solution, 0.0)[decision_columns(units)]
    return ((values[..., 0] > 0.5) * (1 + values[..., 3:].argmax(axis=-1))).astype(np.int8)


@dataclass(frozen=True)
class UnitRules:
    stretches: int
    """The most that any unit has."""
    top: int
    """This unit's highest."""
    min_up_h: int
    min_down_h: int
    must_run: bool


@dataclass(frozen=True)
class UnitMoves:
    states: np.ndarray
    """A row for each move: the unit's day after it."""
    changes: csr_array
    """What it adds to the unit's decisions."""
    hours: np.ndarray
    """How many hours it changes."""
    leads: np.ndarray
    """The moves that may be the first of a pair: one hour more or less, or all day off or on."""


@lru_cache(maxsize=64)
def moves_from(day: bytes, rules: UnitRules) -> UnitMoves:
    """Put any span of hours in any one state, or run in that span alone."""
    now = np.frombuffer(day, np.int8)
    painted = [np.where(_SPANS, state, now) for state in range(rules.top + 1)]
    found = np.concatenate([*painted, _SPANS * rules.top]).astype(np.int8)
    found = np.unique(found.view(f"V{HOURS}")).view(np.int8).reshape(-1, HOURS)
    found = found[(found != now).any(axis=1) & _is_allowed(found > 0, rules)]
    changes = decisions(found, rules.stretches) - decisions(now, rules.stretches)
    hours = (found != now).sum(axis=1)
    is_whole_day = (found == 0).all(axis=1) | (found == rules.top).all(axis=1)
    is_plain = ((found == now) | (found == 0) | ((found == rules.top) & (now == 0))).all(axis=1)
    return UnitMoves(
        found,
        csr_array(changes.reshape(len(found), HOURS * changes.shape[-1]), dtype=float),
        hours,
        np.flatnonzero(is_whole_day | (is_plain & (hours == 1))),
    )


def _is_allowed(online: np.ndarray, rules: UnitRules) -> np.ndarray:
    before = np.roll(online, 1, axis=1)
    broken = ~online & rules.must_run
    for later in range(1, min(max(rules.min_up_h, rules.min_down_h), HOURS)):
        must_stay = np.where(online, later < rules.min_up_h, later < rules.min_down_h)
        broken |= (online != before) & must_stay & (np.roll(online, -later, axis=1) != online)
    return ~broken.any(axis=1)
