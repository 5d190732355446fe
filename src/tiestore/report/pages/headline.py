"""The first screen: what to build, what it costs, how reliable it is, and the approval figures."""

from tiestore.report.decision import room_title, room_words
from tiestore.report.excess import excess_in_short
from tiestore.report.numbers import amount, in_large_units, share
from tiestore.report.pages.parts import Fact, Panels, Part, Strip, Text
from tiestore.report.standing import against_bound, bound_claim, missed_words
from tiestore.report.terminal import candidate_rows, describe_proof, size_warnings, storage_rows
from tiestore.report.trade import as_shown, money_word, obligation_rows
from tiestore.results.answer import Answer, Optimised, Replayed, sizing_proof
from tiestore.results.investments import Size
from tiestore.results.sizes import Sizes

_MOST_SIZES = 6
_MONEY = ("", "thousand", "million")
_MOST_SHORTFALLS = 20


def plan_headline(answer: Optimised, reliability: list[Fact]) -> list[Part]:
    """The paper's plan."""
    if not answer.solved:
        return [_no_answer("There is no plan.", answer)]
    proof = answer.proof
    cost = [
        _money(f"{money_word(answer)} a year", answer.cost, answer, "on the typical days"),
        _money("Bound", proof.bound, answer, f"gap {share(proof.gap)}"),
    ]
    words = f"The plan is {describe_proof(proof)}, and every rule has been rechecked."
    return [
        Panels(
            {"Build": _built(answer.sizes), money_word(answer): cost, "Reliability": reliability}
        ),
        *_approval(answer),
        Text(words, is_warning=proof.status != "optimal"),
        *_warnings(answer.sizes),
    ]


def sizing_headline(answer: Answer, adequacy: list[Fact], outage_note: str) -> list[Part]:
    if isinstance(answer, Optimised) and not answer.solved:
        return [_no_answer("There is no recommendation.", answer)]
    proof, parts = sizing_proof(answer), _key_figures(answer, adequacy)
    if isinstance(answer, Replayed) and not answer.operation.meets_rules:
        lead = "No size that was replayed met every rule."
        parts.append(Text(_missed(answer), lead, is_warning=True, link="recommendation"))
    elif isinstance(answer, Replayed) and answer.operation.missed_rules:
        parts.append(Text(_missed(answer), link="recommendation"))
    if isinstance(answer, Replayed) and (excess := answer.operation.excess):
        lead = f"The replay is {against_bound(answer, 'the bound')}."
        parts.append(Text(excess_in_short(excess), lead, is_warning=True, link="recommendation"))
    if title := room_title(answer):
        parts.append(Text(room_words(answer), f"{title}."))
    if proof.status != "optimal":
        parts.append(Text(f"The bound's sizing is {describe_proof(proof)}.", is_warning=True))
    if outage_note:
        parts.append(Text(outage_note, is_warning=True))
    if isinstance(answer, Optimised):
        words = "These sizes were not replayed. Foresight flatters small storage."
        parts.append(Text(words, is_warning=True))
    return parts + _warnings(answer.sizes)


def replay_headline(answer: Replayed) -> list[Part]:
    """Of sizes that were given."""
    if not answer.solved:
        return [Text("Nothing was replayed.", is_warning=True)]
    missed = Text(_missed(answer), is_warning=not answer.operation.meets_rules)
    return [*_key_figures(answer, []), *[missed] * bool(missed.text)]


def _key_figures(answer: Answer, adequacy: list[Fact]) -> list[Part]:
    proof, evaluation = sizing_proof(answer), answer.evaluation
    how, cost, days = "with foresight", proof.objective, 0.0
    side = "below" if evaluation.is_for_profit else "above"
    above = "" if proof.gap is None else f", {share(proof.gap)} {side} the bound"
    if isinstance(answer, Replayed):
        how, cost, days = "as replayed", answer.cost, answer.operation.lost_days_per_year
        above = "" if proof.bound is None else f", {against_bound(answer, 'the bound')}"
    outages = " plus outages" * bool(evaluation.outages)
    costs = [_money(f"{money_word(answer)} a year", cost, answer, how + outages + above)]
    if proof.bound is not None:
        costs.append(_money("Bound", proof.bound, answer, bound_claim(answer)))
    lost = amount(evaluation.lost_mwh_per_year)
    on_days = f", on {amount(round(days, 1), 2)} days" if days else ""
    reliability = [Fact("Lost load", lost, "MWh a year", f"{how}, no outages{on_days}"), *adequacy]
    third = {"Sold": _sold(answer)} if evaluation.is_for_profit else {"Reliability": reliability}
    panels = Panels({"Build": _built(answer.sizes), money_word(answer): costs, **third})
    promised = tuple(f"{label}: {text}." for label, text in obligation_rows(answer).items())
    return [panels, *[Text("", "Obligations", items=promised)] * bool(promised), *_approval(answer)]


def _sold(answer: Answer) -> list[Fact]:
    sales = sorted(answer.evaluation.sales, key=lambda sale: -sale.revenue)[:_MOST_SIZES]
    return [
        Fact(
            sale.name,
            *in_large_units(sale.sold_mwh, ("MWh a year", "GWh a year", "TWh a year"), 3),
            f"for {' '.join(filter(None, in_large_units(sale.revenue, _MONEY)))} {answer.currency}",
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


def _money(label: str, value: float | None, answer: Answer, note: str = "") -> Fact:
    number, unit = in_large_units(as_shown(value, answer), _MONEY)
    return Fact(label, number, f"{unit} {answer.currency}".strip(), note)


def _energy(label: str, mwh: float) -> Fact:
    return Fact(label, *in_large_units(mwh, ("MWh", "GWh", "TWh"), 3))


def _built(sizes: Sizes) -> list[Fact]:
    rows = storage_rows(sizes)
    if len(rows) > _MOST_SIZES:
        rows = {name: size for name, size in rows.items() if size.energy_mwh}
    if len(rows) > _MOST_SIZES:
        rows = {f"Storage in {len(rows)} places": sum(rows.values(), Size())}
    facts = []
    for name, size in rows.items():
        notes = [f"{amount(size.power_mw)} MW"]
        if size.existing_mwh:
            notes.append(f"beside {amount(size.existing_mwh)} MWh that exist")
        facts.append(Fact(name, amount(size.energy_mwh), "MWh", ", ".join(notes)))
    added = (Fact(name, *text.split(" ", 1)) for name, text in candidate_rows(sizes).items())
    built = [fact for fact in added if fact.value != "0"]
    if len(built) > _MOST_SIZES:
        built = [Fact("Also built", str(len(built)), "candidates", "listed below")]
    return (facts or [Fact("Storage", "none")]) + built


def _approval(answer: Answer) -> list[Part]:
    """Shares are of the regions that export, since those are what an approval judges."""
    if not (approval := answer.evaluation.approval):
        return []
    bases = [approval.regions[name] for name in approval.bases]
    facts, caveat = [], ""
    if links := approval.links.values():
        facts += [
            _energy("Delivered", approval.delivered_mwh),
            *[_energy("Reverse flow", approval.reverse_mwh)] * bool(round(approval.reverse_mwh)),
            Fact("Link hours", _span([link.link_hours or 0 for link in links]), "h"),
            _energy("Link losses", approval.loss_mwh),
        ]
    if offered_mwh := sum(year.wind_and_pv_mwh for year in bases):
        curtailed_mwh = sum(year.curtailed_mwh for year in bases)
        facts.append(Fact("Curtailed", share(curtailed_mwh / offered_mwh)))
    if generated_mwh := sum(year.generated_mwh for year in bases):
        renewable_mwh = sum(year.renewable_mwh for year in bases)
        facts.append(Fact("Renewable", share(renewable_mwh / generated_mwh)))
    if co2_t := sum(year.co2_t for year in bases):
        facts.append(Fact("CO2", *in_large_units(co2_t, ("t", "kt", "Mt"), 3)))
    cycles = [each for year in bases for each in year.storage_cycles.values() if each is not None]
    if cycles:
        facts.append(Fact("Storage cycles", _span(cycles)))
    if (per_mwh := approval.cost_per_delivered_mwh) is not None:
        facts.append(Fact("Cost per MWh", amount(per_mwh, 4), answer.currency))
        caveat = "Cost per MWh leaves out the capital of what exists."
    names = approval.bases
    place = " and ".join(names) if len(names) < 3 else f"{len(names)} regions"
    return [Strip(f"For approval: a year at {place}", facts, caveat)]


def _span(numbers: list[float]) -> str:
    return " to ".join(map(amount, dict.fromkeys([round(min(numbers)), round(max(numbers))])))
