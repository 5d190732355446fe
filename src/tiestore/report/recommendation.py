"""The recommendation in a few lines of text."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from textwrap import fill, wrap

from tiestore.report.decision import room_rows, room_title
from tiestore.report.excess import excess_by_line, excess_by_week
from tiestore.report.numbers import amount
from tiestore.report.standing import (
    against_bound,
    bound_claim,
    breach_rows,
    missed_words,
    more_or_less,
    saving_words,
)
from tiestore.report.terminal import (
    approval_rows,
    describe_built,
    describe_plan,
    describe_proof,
    files_line,
    rule_rows,
    section,
)
from tiestore.report.trade import as_shown, money_word, obligation_rows, sale_rows
from tiestore.report.worth import baseline_misses, decision_words, horizon_words, worth_rows
from tiestore.results.answer import Answer, Optimised, Replayed

_WIDTH = 100
PAPERS_METHOD = "The paper's plan (Kong et al.'s method, on a few typical days)"


def describe_recommendation(
    answer: Answer,
    paper: Replayed | None = None,
    folder: Path | None = None,
    designs: Sequence[str] = (),
    financed: Mapping[str, str] | None = None,
) -> str:
    """``paper`` is the paper's plan, as the same operator ran it; ``designs`` are lines, and
    ``financed`` further rows of the business case."""
    if isinstance(answer, Optimised):
        title = "The cheapest sizes with foresight. None was replayed, as sizing.replays is 0."
        top = [title, *_decision_lines(answer), *_worth_lines(answer, financed)]
        top = top if answer.solved else ["There is no recommendation."]
        return "\n".join([*top, describe_plan(answer, folder), *designs])
    title = (
        "Recommendation"
        if answer.operation.meets_rules
        else "NO SIZE that was replayed meets every rule. The nearest"
    )
    lines = [_title(title, answer), *_decision_lines(answer), *describe_built(answer)]
    lines += [*_worth_lines(answer, financed), *_replay_lines(answer), *designs]
    if paper and paper.solved:
        lines += section(f"{PAPERS_METHOD}, run by the same operator", _paper_rows(paper, answer))
    return "\n".join(lines + _note_lines(answer.notes) + files_line(folder))


def describe_replay(answer: Replayed) -> str:
    """Of sizes that were given."""
    if not answer.solved:
        return "Nothing was replayed."
    lines = [_title("These sizes, as replayed", answer), *describe_built(answer)]
    return "\n".join(lines + _replay_lines(answer) + _note_lines(answer.notes))


def _title(title: str, answer: Replayed) -> str:
    return f"{title}, from {amount(answer.hours)} hours of history"


def _decision_lines(answer: Answer) -> list[str]:
    worth = answer.business_case
    words = [*decision_words(answer), baseline_misses(worth) if worth else ""]
    return wrap(" ".join(filter(None, words)), _WIDTH)


def _worth_lines(answer: Answer, financed: Mapping[str, str] | None) -> list[str]:
    worth = answer.business_case
    title = f"Worth, {horizon_words(worth)}" if worth else "Worth"
    return section(title, worth_rows(answer) | dict(financed or {}))


def _replay_lines(answer: Replayed) -> list[str]:
    lines = section(room_title(answer), room_rows(answer))
    whole = f"The whole system's {money_word(answer).lower()} a year, in {answer.currency}"
    lines += section(whole, _cost_rows(answer))
    if saving := saving_words(answer):
        lines.append(fill(saving, _WIDTH, initial_indent="  ", subsequent_indent="  "))
    if excess := answer.operation.excess:
        lines += section("Where the distance to the bound lies", excess_by_line(excess))
        lines += section("The weeks that hold most of it", excess_by_week(excess))
    first, year = next(iter(answer.stages.items()), (None, answer))
    title = "A year, as replayed" if first is None else f"A year from {first}, as replayed"
    lines += section(title, _lost_rows(year) | approval_rows(answer))
    lines += section("Sold a year", sale_rows(answer))
    lines += section("Obligations", obligation_rows(answer))
    rules = rule_rows(answer.evaluation)
    breaches = breach_rows(answer)
    for key, mwh in answer.operation.missed_mwh.items():
        if "MISSED" not in rules.get(key, "") and key not in breaches:
            rules[key] = f"MISSED, by {amount(mwh)} MWh a year"
    return lines + section("Rules", rules | breaches)


def _note_lines(notes: list[str]) -> list[str]:
    return [
        fill(note, _WIDTH, initial_indent="Note    ", subsequent_indent=" " * 8) for note in notes
    ]


def _cost_rows(answer: Replayed) -> dict[str, str]:
    bound = answer.bound_proof.bound
    reserves = f", and reserves at {100 * answer.operation.confidence:g}%"
    how = "with forecasts only" + reserves * (not answer.evaluation.is_for_profit)
    rows = {"As replayed": f"{amount(as_shown(answer.cost, answer)):>16}  {how}"}
    if bound is not None:
        words = f"{bound_claim(answer)}; the replay is {against_bound(answer, 'it')}"
        rows["Bound"] = f"{amount(as_shown(bound, answer)):>16}  {words}"
    if answer.bound_sizes is not None and answer.bound_proof.status != "optimal":
        rows["Bound's sizes"] = describe_proof(answer.bound_proof)
    return rows


def _paper_rows(paper: Replayed, recommended: Replayed) -> dict[str, str]:
    by_region = paper.sizes.storage_by_region.items()
    sizes = " + ".join(f"{amount(size.energy_mwh)} {name}" for name, size in by_region)
    cost, missed, more = paper.cost, missed_words(paper), more_or_less(paper, recommended)
    rows = {"Storage, MWh": sizes, "Cost a year": f"{amount(cost)}, {more}", **_lost_rows(paper)}
    return rows | ({"Misses": missed} if missed else {})


def _lost_rows(answer: Replayed) -> dict[str, str]:
    if answer.evaluation.is_for_profit:
        return {}
    rows = {"Lost load": _lost(answer)}
    if outages := answer.evaluation.outages:
        rows["With outages"] = (
            f"{amount(outages.added_lost_mwh_per_year)} ± {amount(outages.eue_mwh_se)} MWh more"
        )
    return rows


def _lost(answer: Replayed) -> str:
    mwh, days = answer.evaluation.lost_mwh_per_year, answer.operation.lost_days_per_year
    if not (mwh and days and (approval := answer.evaluation.approval)):
        return "none"
    of_load = f"{100 * mwh / approval.load_mwh:.2g}% of the load"
    return f"{amount(mwh)} MWh ({of_load}), on {amount(days, 2)} days"
