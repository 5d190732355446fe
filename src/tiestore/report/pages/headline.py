"""The first screen: what to build, its price and worth, the room to deviate, and the risk left."""

from collections.abc import Sequence

from tiestore.report.decision import room_title, room_words
from tiestore.report.excess import excess_in_short
from tiestore.report.numbers import amount, money, share
from tiestore.report.pages.approval import approval_strip
from tiestore.report.pages.facts import SHARE, money_fact, number_fact, scaled_fact
from tiestore.report.pages.parts import Fact, Lead, Panels, Part, Quantity, Strip, Text
from tiestore.report.pages.stages import staging_parts
from tiestore.report.pages.worth import levelised_facts, owner_strip, price_facts, worth_facts
from tiestore.report.standing import against_bound, bound_claim, missed_words
from tiestore.report.terminal import describe_proof, size_warnings, storage_rows
from tiestore.report.trade import as_shown, money_word, obligation_rows, obligations
from tiestore.report.worth import baseline_misses, decision_words
from tiestore.results.answer import Answer, Optimised, Replayed, sizing_proof
from tiestore.results.investments import Size
from tiestore.results.sizes import Sizes
from tiestore.schema.config import Config

_MOST_SIZES = 6
_MOST_SHORTFALLS = 20


def plan_headline(answer: Optimised, reliability: list[Fact]) -> list[Part]:
    """The paper's plan."""
    if not answer.solved:
        return [_no_answer("There is no plan.", answer)]
    proof, word = answer.proof, money_word(answer)
    bound = f"no plan for these days does better; gap {share(proof.gap)}"
    cost = [
        _yearly(f"{word} a year", answer.cost, answer, "the whole system's, on typical days alone"),
        _yearly("Bound", proof.bound, answer, bound, Quantity("Gap", proof.gap, SHARE)),
    ]
    panels = {"Build": _built(answer.sizes), f"{word} as planned": cost, "Reliability": reliability}
    words = f"The plan is {describe_proof(proof)}, and every rule has been rechecked."
    return [
        Panels(panels),
        *approval_strip(answer),
        Text(words, is_warning=proof.status != "optimal"),
        *_warnings(answer.sizes),
    ]


def sizing_headline(
    answer: Answer,
    adequacy: list[Fact],
    cautions: Sequence[Part] = (),
    config: Config | None = None,
) -> list[Part]:
    """``cautions`` are further warnings on the decision."""
    if isinstance(answer, Optimised) and not answer.solved:
        return [_no_answer("There is no recommendation.", answer)]
    proof, parts = sizing_proof(answer), [Lead(*decision_words(answer)), _panels(answer, adequacy)]
    if isinstance(answer, Replayed) and not answer.operation.meets_rules:
        lead = "No size that was replayed met every rule."
        parts.insert(1, Text(_missed(answer), lead, is_warning=True, link="recommendation"))
    elif isinstance(answer, Replayed) and answer.operation.missed_rules:
        parts.append(Text(_missed(answer), link="recommendation"))
    parts += [*staging_parts(answer), *_room(answer), *_promised(answer), *cautions]
    if answer.business_case and (missed := baseline_misses(answer.business_case)):
        parts.append(Text(missed, link="worth"))
    if isinstance(answer, Replayed) and (excess := answer.operation.excess):
        lead = f"The replay is {against_bound(answer, 'the bound')}."
        parts.append(Text(excess_in_short(excess), lead, is_warning=True, link="recommendation"))
    if proof.status != "optimal":
        parts.append(Text(f"The bound's sizing is {describe_proof(proof)}.", is_warning=True))
    if isinstance(answer, Optimised):
        words = "These sizes were not replayed. Foresight flatters small storage."
        parts.append(Text(words, is_warning=True))
    parts += [*_warnings(answer.sizes), *(owner_strip(answer, config) if config else [])]
    levelised = levelised_facts(answer, config) if config else []
    return [*parts, _whole_system(answer, levelised), *approval_strip(answer)]


def replay_headline(answer: Replayed) -> list[Part]:
    """Of sizes that were given."""
    if not answer.solved:
        return [Text("Nothing was replayed.", is_warning=True)]
    missed = Text(_missed(answer), is_warning=not answer.operation.meets_rules)
    parts = [
        _panels(answer, []),
        *staging_parts(answer),
        *_promised(answer),
        _whole_system(answer, []),
    ]
    return [*parts, *approval_strip(answer), *[missed] * bool(missed.text)]


def _panels(answer: Answer, adequacy: list[Fact]) -> Part:
    how, days = "with foresight", 0.0
    first, year = next(iter(answer.stages.items()), (None, answer))
    if isinstance(year, Replayed):
        how, days = "as replayed", year.operation.lost_days_per_year
    then = "" if first is None else f" in {first}"
    note = f"{how}, no outages" + f", on {amount(round(days, 1), 2)} days" * bool(days)
    on_days = Quantity("Days that lose load", days, "days a year")
    lost = number_fact("Lost load", year.evaluation.lost_mwh_per_year, "MWh a year", note, on_days)
    third = {f"Risk that remains{then}": [lost, *adequacy]}
    return Panels(
        {
            f"Build{then}": _built(answer.sizes) + price_facts(answer),
            "Worth, against no new storage": worth_facts(answer),
            **({f"Sold{then}": _sold(answer)} if answer.evaluation.is_for_profit else third),
        }
    )


def _whole_system(answer: Answer, levelised: list[Fact]) -> Part:
    proof, evaluation = sizing_proof(answer), answer.evaluation
    how, cost, gap = "with foresight", proof.objective, proof.gap
    side = "below" if evaluation.is_for_profit else "above"
    above = "" if gap is None else f", {share(gap)} {side} the bound"
    if isinstance(answer, Replayed):
        how, cost, gap = (
            "as replayed, with forecasts only",
            answer.cost,
            answer.operation.replayed_gap,
        )
        above = "" if proof.bound is None else f", {against_bound(answer, 'the bound')}"
    note = how + ", plus outages" * bool(evaluation.outages) + above
    distance = Quantity("Distance to the bound", gap, SHARE)
    facts = [_yearly(f"{money_word(answer)} a year", cost, answer, note, distance)]
    if proof.bound is not None:
        facts.append(_yearly("Bound", proof.bound, answer, bound_claim(answer)))
    title = "The whole system, with what is built"
    if (value := answer.staging.present_value) is not None:
        title += "; means over the years, weighted by their discount"
        facts.append(_yearly("Present value", value, answer, "of all the years, on the first day"))
    return Strip(title, facts + levelised)


def _room(answer: Answer) -> list[Part]:
    decision = sizing_proof(answer).decision
    if not (decision and (room := decision.room)):
        return []
    spans = {("storage", "MWh"): room.energy_mwh, ("power", "MW"): room.power_mw}
    spans |= {(f"storage at {name}", "MWh"): it for name, it in room.energy_mwh_by_region.items()}
    quantities = [
        Quantity("Room to deviate: its cost", room.extra_cost, f"{answer.currency} a year")
    ]
    quantities += [
        Quantity(f"Room to deviate: {end} {label}", getattr(span, end), unit)
        for (label, unit), span in spans.items()
        for end in ("least", "most")
    ]
    return [Text(room_words(answer), f"{room_title(answer)}.", quantities=tuple(quantities))]


def _promised(answer: Answer) -> list[Part]:
    items = tuple(f"{label}: {text}." for label, text in obligation_rows(answer).items())
    quantities = tuple(
        quantity
        for label, each in obligations(answer.evaluation).items()
        if each.periods
        for quantity in (
            Quantity(f"{label}: at worst", min(it.share_met for it in each.periods), SHARE),
            Quantity(f"{label}: short", each.short_mwh, "MWh a year"),
            Quantity(f"{label}: penalty", each.penalty, f"{answer.currency} a year"),
        )
    )
    return [Text("", "Obligations", items=items, quantities=quantities)] if items else []


def _sold(answer: Answer) -> list[Fact]:
    sales = sorted(answer.evaluation.sales, key=lambda sale: -sale.revenue)[:_MOST_SIZES]
    return [
        scaled_fact(
            sale.name,
            sale.sold_mwh,
            ("MWh a year", "GWh a year", "TWh a year"),
            f"for {money(sale.revenue, answer.currency, 4)}",
            Quantity(f"{sale.name}: revenue", sale.revenue, f"{answer.currency} a year"),
        )
        for sale in sales
    ]


def _missed(answer: Replayed) -> str:
    return f"These sizes miss {missed}." if (missed := missed_words(answer)) else ""


def _no_answer(lead: str, answer: Optimised) -> Text:
    causes = tuple(
        f"{each.message}. What might help: {each.remedy}."
        for each in answer.shortfalls[:_MOST_SHORTFALLS]
    )
    return Text(f"The case is {describe_proof(answer.proof)}.", lead, True, causes)


def _warnings(sizes: Sizes) -> list[Part]:
    return [Text(f"{warning}.", is_warning=True) for warning in size_warnings(sizes)]


def _yearly(label: str, cost: float | None, answer: Answer, note: str, *more: Quantity) -> Fact:
    return money_fact(label, as_shown(cost, answer), answer.currency, note, *more)


def _built(sizes: Sizes) -> list[Fact]:
    rows = storage_rows(sizes)
    # What exists and is not on offer is no part of the decision.
    rows = {name: it for name, it in rows.items() if it.energy_mwh or not it.existing_mwh} or rows
    if len(rows) > _MOST_SIZES:
        rows = {name: size for name, size in rows.items() if size.energy_mwh}
    if len(rows) > _MOST_SIZES:
        rows = {f"Storage in {len(rows)} places": sum(rows.values(), Size())}
    facts = []
    for name, size in rows.items():
        notes = [f"{amount(size.power_mw)} MW"] * bool(size.energy_mwh)
        if size.existing_mwh:
            notes.append(f"beside {amount(size.existing_mwh)} MWh that exist")
        power = Quantity(f"{name}: power", size.power_mw, "MW")
        facts.append(number_fact(name, size.energy_mwh, "MWh", ", ".join(notes), power))
    built = [
        number_fact(key.label, count, "unit" + "s" * (count != 1) if key.is_counted else "MW")
        for key in sizes.candidates
        if (count := sizes.amount(key))
    ]
    if len(built) > _MOST_SIZES:
        built = [number_fact("Also built", len(built), "candidates", "listed below")]
    return (facts or [Fact("Storage", "none")]) + built
