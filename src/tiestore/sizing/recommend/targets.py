"""The least storage that gets through a given share of days, as the operator runs it."""

from dataclasses import dataclass

import numpy as np

from tiestore.formats.case import Case
from tiestore.model.assets import make_pools, make_stores
from tiestore.model.refreshed import hourly_profiles
from tiestore.results.sizes import Sizes
from tiestore.schema.unused import without_history_keys
from tiestore.simulate.priorities import Priorities
from tiestore.simulate.settings import Policy
from tiestore.sizing.bound import size_history
from tiestore.sizing.recommend.moves import Moves
from tiestore.sizing.recommend.trials import Trial, Trials

# The bound only suggests a split and a size to start from.
_BOUND_GAP = 0.01
_RESOLUTION = 0.05
_GROWTH = 2.5
_FIRST_GUESS_H = 0.5


@dataclass(frozen=True)
class Sized:
    target: float
    trial: Trial

    @property
    def is_reached(self) -> bool:
        return _serves(self.trial, self.target)


def days_served(trial: Trial) -> float:
    return float((trial.short_mwh == 0).mean())


def size_for_targets(
    trials: Trials, targets: list[float], policy: Policy, threads: int = 1
) -> list[Sized]:
    """Every target narrows its own bracket on one ladder of totals, so they share replays."""
    moves, first = _best_split(trials, policy, threads)
    ends = [moves.with_total(mwh).storage_mwh for mwh in (0, np.inf)]
    ladder = {first.sizes.storage_mwh: first}
    while True:
        wanted = (_next_total(ladder, target, ends, moves) for target in targets)
        sizes = [moves.with_total(mwh) for mwh in wanted if mwh is not None]
        new = {mwh: each for each in sizes if (mwh := each.storage_mwh) not in ladder}
        if not new:
            break
        ladder |= zip(
            new, trials.run([(each, policy) for each in new.values()], first), strict=True
        )
    rungs = [ladder[mwh] for mwh in sorted(ladder)]
    return [
        Sized(target, next((each for each in rungs if _serves(each, target)), rungs[-1]))
        for target in targets
    ]


def _serves(trial: Trial, target: float) -> bool:
    return days_served(trial) >= target - 1e-9


def _next_total(
    ladder: dict[float, Trial], target: float, ends: list[float], moves: Moves
) -> float | None:
    serving = [mwh for mwh, trial in ladder.items() if _serves(trial, target)]
    if not serving:
        return min(ends[1], _GROWTH * max(ladder) + moves.step_mwh)
    high = min(serving)
    low = max((mwh for mwh in ladder if mwh < high), default=None)
    if low is None:
        return ends[0]
    if high - low <= _RESOLUTION * high:
        return None
    below, above = days_served(ladder[low]), days_served(ladder[high])
    guess = low + (high - low) * np.clip((target - below) / (above - below), 0.3, 0.7)
    return float(guess)


def _best_split(trials: Trials, policy: Policy, threads: int) -> tuple[Moves, Trial]:
    """Of the bound's split and an even one, that which serves more days at the bound's total."""
    case = trials.case
    stores = make_stores(case.system)
    needed_mwh = _FIRST_GUESS_H * case.peak_mw
    even = Moves(case, Sizes.of(case.system), needed_mwh)
    splits, mwh = [even], 4 * even.step_mwh
    if stores and (bound := size_history(_priced(case, threads), with_room=False)).solved:
        sizes = bound.sizes.for_system(case.system)
        splits, mwh = [Moves(case, sizes, needed_mwh), even], max(sizes.storage_mwh, even.step_mwh)
    found = trials.run([(each.with_total(mwh), policy) for each in splits])
    # The bound's wins a tie, as the two costs differ by less than a replay's noise.
    return max(zip(splits, found, strict=True), key=lambda each: days_served(each[1]))


def _priced(case: Case, threads: int) -> Case:
    """With only storage on offer, and lost load priced as the operator ranks it."""
    system = without_history_keys(case.system)
    profiles = {name: each.values[0] for name, each in hourly_profiles(system, case.days).items()}
    price = Priorities.of_hours(
        system, make_pools(system, pooled=True, by_name=True), profiles
    ).lost
    solver = {"gap": max(system.solver.gap, _BOUND_GAP), "threads": threads}
    return Case(
        system.changed(economics={"lost_load_cost_per_mwh": price}, solver=solver), case.days
    )
