"""Choose which sizes to replay: the bound's at each confidence, then steps away from them."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

import numpy as np

from tiestore.formats.hours_table import HOURS_A_YEAR
from tiestore.results.investments import Kind
from tiestore.results.sizes import Sizes
from tiestore.simulate.settings import Policy
from tiestore.sizing.recommend.moves import Move, Moves, same_sizes, within_size_rules
from tiestore.sizing.recommend.savings import SavingRule
from tiestore.sizing.recommend.trials import Trial, Trials

START, _SETTLING = "bound's sizes", "capacity settled"
LESS_MISSED = 0.05
"""A miss must shrink by this share to be worth any money."""
_GROWTH = 2
"""A move that still gains at its end goes this many times as far."""
_SPARE_REPLAYS = 2
"""Kept back from the first steps to follow one; and rivals that may stand in for the winner."""
_Line = dict[float, Trial]
"""One move's trials, by their steps from the origin."""


@dataclass
class LocalSearch:
    trials: Trials
    most_replays: int
    rule: SavingRule
    labels: list[str] = field(default_factory=list)
    """Why each of the trials was made."""

    def run(self, start: Sizes, levels: list[float]) -> Trial:
        """The best that was found, with a capacity that holds."""
        best, hopeful = self._best_policy(start, levels), None
        while self._left:
            before, (best, hopeful) = best, self._improve(best, hopeful)
            has_moved = not same_sizes(best.sizes, before.sizes)
            if best.miss and (has_moved or not before.miss):
                hopeful = None
            elif not (has_moved and hopeful):
                break
        best = self._settled(best)
        # The saving must still stand with the capacity that the winner really has.
        own = self.latest(start, best.replay.policy)
        if own and not (same_sizes(own.sizes, best.sizes) or own.miss or self._beats(best, own)):
            return self._settled(own)
        return best

    def against_nothing(self, best: Trial, bare: Trial) -> Trial:
        """``bare`` builds no storage. The search is local, and may not have come that far."""
        if not self._beats(bare, best):
            return best
        if all(each is not bare for each in self.trials.done):
            self.trials.done.append(bare)
            self.labels.append("no new storage")
        return bare

    @property
    def _left(self) -> int:
        return max(0, self.most_replays - len(self.trials.done))

    def _best_policy(self, start: Sizes, levels: list[float]) -> Trial:
        """Storage is also kept full where a rule is missed, or the most reserve leaves a need."""
        middle = levels[len(levels) // 2]
        best = self._best_level(start, levels)
        is_wanting = best.short_mwh.any() and best.replay.policy.confidence == levels[-1]
        if not (start.standing(Kind.STORAGE).installed_mwh and (best.miss or is_wanting)):
            return best
        full = [middle, levels[-1]][: min(self._left, 1 + bool(best.miss))]
        choices = [(START, start, Policy(level, keeps_full=True)) for level in full]
        return _best([best, *self._replay(choices, best)])

    def _best_level(self, start: Sizes, levels: list[float]) -> Trial:
        """From the middle outwards, for as long as the next level is better or a rule is missed."""
        middle, tried = len(levels) // 2, dict[int, Trial]()
        due = [middle, middle - 1]
        while due := [at for at in due if 0 <= at < len(levels) and at not in tried][: self._left]:
            choices = [(START, start, Policy(levels[at])) for at in due]
            tried |= zip(due, self._replay(choices), strict=True)
            best = _best(tried.values())
            at = levels.index(best.replay.policy.confidence)
            due = list(range(len(levels))) if best.miss else [at + 1, at - 1]
        return best

    def _improve(self, origin: Trial, only: Collection[str] | None) -> tuple[Trial, set[str]]:
        """Try a step of each move, or of those named, and follow the most promising one.

        Also returns the other moves whose step saved something.
        """
        if not (lines := self._first_steps(origin, only)):
            return origin, set()
        move = min(lines, key=lambda each: self._promise(lines[each]))
        line = lines[move]
        origin = line[0.0]
        while self._left and (further := self._next_steps(line)) is not None:
            sizes = move.at(further)
            if any(same_sizes(sizes, each.sizes) for each in line.values()):
                break
            (line[further],) = self._replay([(move.name, sizes, origin.replay.policy)], origin)
        tried = [(other, trial) for other in lines for trial in lines[other].values()]
        best = _best([trial for _, trial in tried if self._beats(trial, origin)] or [origin])
        hopeful = {
            other.name
            for other, trial in tried
            if other is not move and not origin.miss and self._gains(trial, origin)
        }
        return best, hopeful

    def _first_steps(self, origin: Trial, only: Collection[str] | None) -> dict[Move, _Line]:
        case = self.trials.case
        # Where little is built, the shortfall says better than the size what a step should be.
        needed_mwh = max(origin.short_mwh.max(), origin.miss * 24 / HOURS_A_YEAR)
        is_unsized = origin.miss or not origin.sizes.storage_mwh
        moves = Moves(case, origin.sizes, needed_mwh if is_unsized else 0.0)
        total = within_size_rules(case, moves.total)
        others = moves.to_meet_rules() if origin.miss else moves.to_save(origin.shortfall_cost)
        probes = [(total, 1.0), *[(total, -1.0)] * (not origin.miss)]
        probes += [(within_size_rules(case, move), 1.0) for move in others]
        probes = [
            (move, steps)
            for move, steps in probes
            if (only is None or move.name in only) and not same_sizes(move.at(steps), origin.sizes)
        ]
        if not probes:
            return {}
        # The origin is run again beside its rivals, with a capacity as true as theirs.
        renews = not origin.is_settled and self._left > 1
        room = self._left - renews
        probes = probes[: max(min(_SPARE_REPLAYS, room), room - _SPARE_REPLAYS)]
        policy = origin.replay.policy
        choices = [(move.name, move.at(steps), policy) for move, steps in probes]
        *found, origin = self._replay([*choices, (_SETTLING, origin.sizes, policy)], origin, renews)
        lines: dict[Move, _Line] = {}
        for (move, steps), trial in zip(probes, found, strict=True):
            lines.setdefault(move, {0.0: origin})[steps] = trial
        return lines

    def _replay(
        self,
        choices: list[tuple[str, Sizes, Policy]],
        like: Trial | None = None,
        renews: bool = False,
    ) -> list[Trial]:
        """What was replayed before is not replayed again, unless it is the last and ``renews``."""
        new: list[tuple[Sizes, Policy]] = []
        for number, (label, sizes, policy) in enumerate(choices, 1):
            is_twin = any(same_sizes(sizes, other) and policy == own for other, own in new)
            if (renews and number == len(choices)) or not (is_twin or self.latest(sizes, policy)):
                new.append((sizes, policy))
                self.labels.append(label)
        self.trials.run(new, like)
        return [trial for _, sizes, policy in choices if (trial := self.latest(sizes, policy))]

    def latest(self, sizes: Sizes, policy: Policy) -> Trial | None:
        alike = (each for each in reversed(self.trials.done) if each.replay.policy == policy)
        return next((each for each in alike if same_sizes(each.sizes, sizes)), None)

    def _promise(self, line: _Line) -> tuple[bool, float]:
        """Lower is better: what the line may cost once it meets every rule."""
        origin, best = line[0.0], _best(line.values())
        if not origin.miss:
            return not self._beats(best, origin), best.cost
        if not self._beats(best, origin):
            return True, best.cost
        closing = origin.miss / (origin.miss - best.miss)
        return False, origin.cost + (best.cost - origin.cost) * closing

    def _next_steps(self, line: _Line) -> float | None:
        steps = sorted(line)
        trials = [line[each] for each in steps]
        best = _best(trials)
        place = next(index for index, trial in enumerate(trials) if trial is best)
        if best.miss:
            # A first step may have been too short to count.
            return _towards_the_rules(steps, trials) if place in (0, len(steps) - 1) else None
        for side in trials[max(place - 1, 0) : place + 2]:
            if side.miss and self.rule.pays(side, best):
                return (steps[place] + next(at for at in steps if line[at] is side)) / 2
        if place in (0, len(steps) - 1):
            is_gaining = not line[0.0].miss and self._gains(best, line[0.0])
            return _GROWTH * steps[place] if is_gaining else None
        near = slice(place - 1, place + 2)
        curve = np.polyfit(steps[near], [each.cost - best.cost for each in trials[near]], 2)
        if curve[0] <= 0:
            return None
        lowest = float(np.clip(-curve[1] / (2 * curve[0]), steps[place - 1], steps[place + 1]))
        side = trials[place + (1 if lowest > steps[place] else -1)]
        return lowest if -np.polyval(curve, lowest) > self.rule.needed(side, best) else None

    def _gains(self, trial: Trial, origin: Trial) -> bool:
        """Enough to look further, though it may yet be chance.

        Cost is convex, so twice as far saves at most twice as much. From nothing, a step has no
        scale, and any gain is followed.
        """
        saving = origin.cost - trial.cost
        is_in_reach = _GROWTH * saving > self.rule.needed(trial, origin)
        has_scale = origin.sizes.storage_mwh > 0
        return (
            not trial.miss and saving > self.rule.least(origin) and (is_in_reach or not has_scale)
        )

    def _beats(self, trial: Trial, origin: Trial) -> bool:
        if trial.miss or origin.miss:
            return trial.miss < (1 - LESS_MISSED) * origin.miss
        return self.rule.pays(trial, origin)

    def _settled(self, best: Trial) -> Trial:
        """With its true capacity a trial may just miss a rule; then the next best has its turn."""
        done = self.trials.done
        rivals = sorted(
            (each for each in done if not each.miss and each is not best), key=lambda it: it.cost
        )
        settled = []
        for trial in [best, *rivals[:_SPARE_REPLAYS]]:
            # Their difference is what the unused capacity is worth.
            is_near = trial.holds and trial.replayed_cost - trial.cost <= self.rule.least(trial)
            settled.append(trial if is_near else self.trials.settled(trial))
            self.labels += [_SETTLING] * (len(done) - len(self.labels))
            if not settled[-1].miss:
                break
        best = _best(settled)
        # An earlier replay of these sizes may hold too, and be cheaper for all its unused room.
        alike = [
            each
            for each in done
            if each.holds and each.miss <= best.miss and same_sizes(each.sizes, best.sizes)
        ]
        return min(alike, key=lambda each: each.replayed_cost)


def _best(found: Iterable[Trial]) -> Trial:
    """The cheapest that meets every rule, or else the cheapest of those that come nearest."""
    trials = list(found)
    nearest = min(each.miss for each in trials) / (1 - LESS_MISSED)
    return min((each for each in trials if each.miss <= nearest), key=lambda each: each.cost)


def _towards_the_rules(steps: list[float], trials: list[Trial]) -> float | None:
    """Each step removes less than the one before, so aim beyond the straight line."""
    per_step = (trials[-2].miss - trials[-1].miss) / (steps[-1] - steps[-2])
    if per_step <= 0:
        return None
    further = _GROWTH * trials[-1].miss / per_step
    return steps[-1] + float(np.clip(further, steps[-1] / _GROWTH, _GROWTH**2 * steps[-1]))
