"""Choose which sizes to replay: the bound's at each confidence, then steps away from them."""

from dataclasses import dataclass, field

import numpy as np

from tiestore.results.sizes import Sizes
from tiestore.simulate.settings import Policy
from tiestore.sizing.recommend.moves import Move, Moves, same_sizes, within_size_rules
from tiestore.sizing.recommend.trials import Trial, Trials

START, _SETTLING = "bound's sizes", "capacity settled"
# A miss must shrink by this share to be worth any money.
_LESS_MISSED = 0.05
_KEPT_FOR_FOLLOWING = 2
_Line = dict[float, Trial]


@dataclass
class LocalSearch:
    trials: Trials
    most_replays: int
    least_saving: float
    labels: list[str] = field(default_factory=list)
    """Why each of the trials was made."""

    def run(self, start: Sizes, levels: list[float]) -> Trial:
        """The best that was found, with a capacity that holds."""
        middle = levels[len(levels) // 2]
        policies = [Policy(level) for level in sorted(levels, key=lambda level: level != middle)]
        policies += [Policy(middle, keeps_full=True)] * bool(start.storage)
        first = [(START, start, policy) for policy in policies[: self.most_replays]]
        best = self._best(self._replay(first))
        if best.miss and self._left and start.storage:
            careful = Policy(levels[-1], keeps_full=True)
            best = self._best([best, *self._replay([(START, start, careful)], best)])
        while self._left:
            before, best = best, self._improve(best)
            has_moved = not same_sizes(best.sizes, before.sizes)
            has_met_rules, has_lost_rules = (
                before.miss and not best.miss,
                best.miss and not before.miss,
            )
            if has_met_rules or not (has_moved or has_lost_rules):
                break
        return self._settled(best)

    @property
    def _left(self) -> int:
        return max(0, self.most_replays - len(self.trials.done))

    def _improve(self, origin: Trial) -> Trial:
        """Try a step of each move, and follow the most promising one."""
        case = self.trials.case
        moves = Moves(case, origin.sizes)
        total, is_missing = within_size_rules(case, moves.total), origin.miss > 0
        probes = [(total, 1.0), *[(total, -1.0)] * (not is_missing)]
        probes += [(within_size_rules(case, move), 1.0) for move in moves.others(is_missing)]
        probes = [
            (move, steps) for move, steps in probes if not same_sizes(move.at(steps), origin.sizes)
        ]
        if not probes:
            return origin
        # The origin is run again beside its rivals, with a capacity as true as theirs.
        renews = not origin.is_settled and self._left > 1
        room = self._left - renews
        probes = probes[: max(min(2, room), room - _KEPT_FOR_FOLLOWING)]
        policy = origin.replay.policy
        choices = [(move.name, move.at(steps), policy) for move, steps in probes]
        *found, origin = self._replay([*choices, (_SETTLING, origin.sizes, policy)], origin, renews)
        lines: dict[Move, _Line] = {}
        for (move, steps), trial in zip(probes, found, strict=True):
            lines.setdefault(move, {0.0: origin})[steps] = trial
        move = min(lines, key=lambda each: self._promise(lines[each], each is total))
        while self._left and (further := self._next_steps(lines[move])) is not None:
            sizes = move.at(further)
            if any(same_sizes(sizes, each.sizes) for each in lines[move].values()):
                break
            (lines[move][further],) = self._replay([(move.name, sizes, policy)], origin)
        best = self._best([each for line in lines.values() for each in line.values()])
        return best if self._beats(best, origin) else origin

    def _replay(
        self,
        choices: list[tuple[str, Sizes, Policy]],
        like: Trial | None = None,
        renews: bool = False,
    ) -> list[Trial]:
        """What was replayed before is not replayed again, unless it is the last and ``renews``."""

        def known(sizes: Sizes, policy: Policy) -> Trial | None:
            alike = (each for each in reversed(self.trials.done) if each.replay.policy == policy)
            return next((each for each in alike if same_sizes(each.sizes, sizes)), None)

        new: list[tuple[Sizes, Policy]] = []
        for number, (label, sizes, policy) in enumerate(choices, 1):
            is_twin = any(same_sizes(sizes, other) and policy == own for other, own in new)
            if (renews and number == len(choices)) or not (is_twin or known(sizes, policy)):
                new.append((sizes, policy))
                self.labels.append(label)
        self.trials.run(new, like)
        return [trial for _, sizes, policy in choices if (trial := known(sizes, policy))]

    def _promise(self, line: _Line, is_total: bool) -> tuple[float, float]:
        """Lower is better: what the line may cost once it meets every rule."""
        origin, best = line[0.0], self._best(list(line.values()))
        if not origin.miss:
            return (0, best.cost) if self._beats(best, origin) else (2 - is_total, best.cost)
        if not self._beats(best, origin):
            return 1, best.cost
        return 0, origin.cost + (best.cost - origin.cost) * origin.miss / (origin.miss - best.miss)

    def _next_steps(self, line: _Line) -> float | None:
        steps = sorted(line)
        trials = [line[each] for each in steps]
        best = self._best(trials)
        place = next(index for index, trial in enumerate(trials) if trial is best)
        if best.miss:
            if place < len(steps) - 1 or not place:
                return None
            # Each step removes less than the one before, so aim beyond the straight line.
            per_step = (trials[-2].miss - best.miss) / (steps[-1] - steps[-2])
            if per_step <= 0:
                return None
            return steps[-1] + float(
                np.clip(2 * best.miss / per_step, steps[-1] / 2, 4 * steps[-1])
            )
        worth = self.least_saving * best.cost_at_stake / 2
        for side in (place - 1, place + 1):
            if (
                0 <= side < len(steps)
                and trials[side].miss
                and trials[side].cost < best.cost - worth
            ):
                return (steps[side] + steps[place]) / 2
        if place in (0, len(steps) - 1):
            return 2 * steps[place] if steps[place] and not line[0.0].miss else None
        near = slice(place - 1, place + 2)
        curve = np.polyfit(steps[near], [each.cost for each in trials[near]], 2)
        if curve[0] <= 0:
            return None
        lowest = float(np.clip(-curve[1] / (2 * curve[0]), steps[place - 1], steps[place + 1]))
        return lowest if np.polyval(curve, lowest) < best.cost - worth else None

    def _beats(self, trial: Trial, origin: Trial) -> bool:
        if trial.miss or origin.miss:
            return trial.miss < (1 - _LESS_MISSED) * origin.miss
        return trial.cost < origin.cost - self.least_saving * origin.cost_at_stake

    @staticmethod
    def _best(trials: list[Trial]) -> Trial:
        """The cheapest that meets every rule, or else the cheapest of those that come nearest."""
        nearest = min(each.miss for each in trials) / (1 - _LESS_MISSED)
        return min((each for each in trials if each.miss <= nearest), key=lambda each: each.cost)

    def _settled(self, best: Trial) -> Trial:
        """With its true capacity a trial may just miss a rule; then the next best has its turn."""
        rivals = [each for each in self.trials.done if not each.miss and each is not best]
        settled = []
        for trial in [best, *sorted(rivals, key=lambda each: each.cost)][:3]:
            settled.append(self.trials.settled(trial))
            self.labels += [_SETTLING] * (len(self.trials.done) - len(self.labels))
            if not settled[-1].miss:
                break
        best = self._best(settled)
        # An earlier replay of these sizes may hold too, and be cheaper for all its unused room.
        alike = [
            each
            for each in self.trials.done
            if each.holds and each.miss <= best.miss and same_sizes(each.sizes, best.sizes)
        ]
        return min(alike, key=lambda each: each.replayed_cost)
