"""How a replay stands against the rules and the bound, in words for the terminal and the page."""

from collections.abc import Iterable, Mapping

from tiestore.report.numbers import amount, share
from tiestore.results.answer import Answer, Replayed
from tiestore.results.evaluation import BREACHES
from tiestore.results.shares import cost_share
from tiestore.verify.claims import cost_rounding


def bound_claim(answer: Answer) -> str:
    """What the bound is, in words that the cost beside it does not belie."""
    if isinstance(answer, Replayed) and _why_under(answer):
        return "with foresight, and every rule kept"
    if answer.evaluation.is_for_profit:
        return "even with foresight, no operator meets the rules and earns more"
    return "even with foresight, no operator meets the rules for less"


def against_bound(answer: Replayed, name: str) -> str:
    """Such as "2.0% above it", where ``name`` is "it". The answer has a bound."""
    extra = _over_bound(answer)
    by = _by(extra, answer.operation.replayed_gap, answer)
    worse, better = ("below", "OVER") if answer.evaluation.is_for_profit else ("above", "UNDER")
    if extra > cost_rounding(answer.evaluation.costs):
        return f"{by} {worse} {name}"
    return f"{by} {better} {name}, {why}" if (why := _why_under(answer)) else f"level with {name}"


def more_or_less(answer: Replayed, other: Replayed) -> str:
    """Such as "2.0% more". Where a share would mean nothing, it gives the amount."""
    extra = (answer.cost or 0.0) - (other.cost or 0.0)
    change = cost_share(extra, other.cost or 0.0, other.evaluation.costs.values())
    return f"{_by(extra, change, answer)} {'more' if extra >= 0 else 'less'}"


def saving_words(answer: Replayed) -> str:
    """Empty unless other sizes than the bound's replayed cheaper."""
    if not (saving := answer.saving):
        return ""
    money = f"{amount(saving.cost)} {answer.currency}".strip() + " a year"
    if saving.cost_se is not None:
        money += f" (standard error {amount(float(f'{saving.cost_se:.2g}'))})"
    if saving.is_followed:
        return f"As replayed, these sizes save {money} over the bound's."
    return (
        f"These are the bound's sizes. The best others ({saving.sizes or 'nothing'}) save {money}, "
        "which is too little or too unsure to follow."
    )


def breach_rows(answer: Answer) -> dict[str, str]:
    if not isinstance(answer, Replayed):
        return {}
    operation = answer.operation
    return {
        kind: f"{amount(mwh)} MWh a year {BREACHES[kind]}: "
        + ("MISSED" if kind in operation.missed_mwh else "nearly met")
        for kind, mwh in operation.breaches.items()
    }


def missed_words(answer: Replayed) -> str:
    """Empty if it misses nothing."""
    operation = answer.operation
    return name_misses(operation.missed_rules, operation.breaches, operation.meets_rules)


def name_misses(rules: Iterable[str], breaches_mwh: Mapping[str, float], count_as_met: bool) -> str:
    names = [rule for rule in rules if rule not in breaches_mwh]
    if breaches_mwh:
        amounts = ", ".join(f"{amount(mwh)} MWh {kind}" for kind, mwh in breaches_mwh.items())
        names.append(f"operating limits ({amounts} a year)")
    return ", ".join(names) + ", by too little to count" * bool(names and count_as_met)


def _by(extra: float, change: float | None, answer: Replayed) -> str:
    if change is None:
        return f"{amount(abs(extra))} {answer.currency}".strip()
    return share(abs(change))


def _over_bound(answer: Replayed) -> float:
    cost, bound = answer.cost, answer.bound_proof.bound
    return 0.0 if cost is None or bound is None else cost - bound


def _why_under(answer: Replayed) -> str:
    """Empty if it is not under the bound, but for rounding."""
    operation = answer.operation
    if _over_bound(answer) >= 0:
        return ""
    if operation.missed_rules or operation.breaches:
        return "as it misses a rule"
    return "on easier terms (see the note)" * (operation.open_ended_bound is not None)
