"""The first screen: what to build, what it costs, how reliable it is, and the approval figures."""

from typing import Any

from tiestore.report.numbers import amount, in_large_units, share
from tiestore.report.pages.parts import Fact, Panels, Part, Strip, Text
from tiestore.report.terminal import added_rows, describe_proof, size_warnings, storage_rows
from tiestore.results.plan import SOLVED

Summary = dict[str, Any]
_MOST_SIZES = 6
_MOST_SHORTFALLS = 20


def plan_headline(summary: Summary, confidence: float, history: list[Fact]) -> list[Part]:
    """The paper's plan. ``history`` says how it stands against real days."""
    if summary["status"] not in SOLVED:
        return [_no_answer("There is no plan.", summary)]
    cost = [
        _money("Cost a year", summary["true_cost"], summary, "on the typical days"),
        _money("Bound", summary["bound"], summary, f"gap {share(summary['gap'])}"),
    ]
    covered = Fact("Forecast errors covered", share(confidence), note="on the typical days")
    proof = f"The plan is {describe_proof(summary)}, and every rule has been rechecked."
    return [
        Panels({"Build": _built(summary), "Cost": cost, "Reliability": [covered, *history]}),
        *_approval(summary),
        Text(proof, is_warning=summary["status"] != "optimal"),
        *_warnings(summary),
    ]


def sizing_headline(summary: Summary, adequacy: list[Fact], outage_note: str) -> list[Part]:
    if summary["status"] not in SOLVED:
        return [_no_answer("There is no recommendation.", summary)]
    is_replayed = summary.get("replayed_cost") is not None
    how = "as replayed" if is_replayed else "with foresight"
    cost = summary["replayed_cost"] if is_replayed else summary["objective"]
    over = summary.get("replayed_gap") if is_replayed else summary["gap"]
    above = "" if over is None else f", {share(over)} above the bound"
    outages = " plus outages" * ("outages" in summary)
    costs = [
        _money("Cost a year", cost, summary, how + outages + above),
        _money("Bound", summary["bound"], summary, "no operator can beat it"),
    ]
    days = summary.get("lost_days_per_year")
    lost = amount(summary["lost_mwh_per_year"])
    on_days = f", on {amount(round(days, 1), 2)} days" if days else ""
    reliability = [Fact("Lost load", lost, "MWh a year", f"{how}, no outages{on_days}"), *adequacy]
    parts: list[Part] = [
        Panels({"Build": _built(summary), "Cost": costs, "Reliability": reliability}),
        *_approval(summary),
    ]
    if not summary.get("meets_rules", True):
        missed = summary["missed_rules"]
        lead = "No size that was replayed met every rule."
        words = f"These sizes miss {', '.join(missed)}." if missed else ""
        parts.append(Text(words, lead, is_warning=True, link="recommendation"))
    if summary["status"] != "optimal":
        parts.append(Text(f"The bound's sizing is {describe_proof(summary)}.", is_warning=True))
    if outage_note:
        parts.append(Text(outage_note, is_warning=True))
    if not is_replayed:
        words = "These sizes were not replayed. Foresight flatters small storage."
        parts.append(Text(words, is_warning=True))
    return parts + _warnings(summary)


def _no_answer(lead: str, summary: Summary) -> Text:
    causes = tuple(
        f"{each['message']}. What might help: {each['remedy']}."
        for each in summary.get("shortfalls", [])[:_MOST_SHORTFALLS]
    )
    return Text(f"The case is {describe_proof(summary)}.", lead, True, causes)


def _warnings(summary: Summary) -> list[Part]:
    return [Text(f"{warning}.", is_warning=True) for warning in size_warnings(summary)]


def _money(label: str, value: float | None, summary: Summary, note: str = "") -> Fact:
    number, unit = in_large_units(value, ("", "thousand", "million"))
    return Fact(label, number, f"{unit} {summary['currency']}".strip(), note)


def _energy(label: str, mwh: float) -> Fact:
    return Fact(label, *in_large_units(mwh, ("MWh", "GWh", "TWh"), 3))


def _built(summary: Summary) -> list[Fact]:
    regions = summary["approval"]["regions"]
    on_offer = {
        name: size for name, size in summary["storage"].items() if regions[name]["storage_cycles"]
    }
    sizes = storage_rows({"storage": on_offer})
    if len(sizes) > _MOST_SIZES:
        sizes = {name: size for name, size in sizes.items() if size["energy_mwh"]}
    if len(sizes) > _MOST_SIZES:
        keys = ("energy_mwh", "power_mw", "existing_mwh")
        total = {key: sum(size.get(key, 0) for size in sizes.values()) for key in keys}
        sizes = {f"Storage in {len(sizes)} places": total}
    facts = []
    for name, size in sizes.items():
        notes = [f"{amount(size['power_mw'])} MW"]
        if size.get("existing_mwh"):
            notes.append(f"beside {amount(size['existing_mwh'])} MWh that exist")
        facts.append(Fact(name, amount(size["energy_mwh"]), "MWh", ", ".join(notes)))
    added = (Fact(name, *text.split(" ", 1)) for name, text in added_rows(summary).items())
    built = [fact for fact in added if fact.value != "0"]
    if len(built) > _MOST_SIZES:
        built = [Fact("Also built", str(len(built)), "candidates", "listed below")]
    return (facts or [Fact("Storage", "none")]) + built


def _approval(summary: Summary) -> list[Part]:
    """Shares are of the regions that export, since those are what an approval judges."""
    if not (approval := summary.get("approval")):
        return []
    bases = [approval["regions"][name] for name in approval["bases"]]

    def total(key: str) -> float:
        return float(sum(region[key] for region in bases))

    facts, caveat = [], ""
    if links := approval["links"].values():
        hours = sorted(round(link["link_hours"] or 0) for link in links)
        span = " to ".join(map(amount, dict.fromkeys([hours[0], hours[-1]])))
        facts += [
            _energy("Delivered", approval["delivered_mwh"]),
            Fact("Link hours", span, "h"),
            _energy("Link losses", approval["loss_mwh"]),
        ]
    if total("wind_and_pv_mwh"):
        facts.append(Fact("Curtailed", share(total("curtailed_mwh") / total("wind_and_pv_mwh"))))
    if total("generated_mwh"):
        facts.append(Fact("Renewable", share(total("renewable_mwh") / total("generated_mwh"))))
    if total("co2_t"):
        facts.append(Fact("CO2", *in_large_units(total("co2_t"), ("t", "kt", "Mt"), 3)))
    cycles = [each for region in bases for each in region["storage_cycles"].values()]
    if known := sorted(round(each) for each in cycles if each is not None):
        span = " to ".join(map(amount, dict.fromkeys([known[0], known[-1]])))
        facts.append(Fact("Storage cycles", span))
    if (per_mwh := approval["cost_per_delivered_mwh"]) is not None:
        facts.append(Fact("Cost per MWh", amount(per_mwh, 4), summary["currency"]))
        caveat = "Cost per MWh leaves out the capital of what exists."
    names = approval["bases"]
    place = " and ".join(names) if len(names) < 3 else f"{len(names)} regions"
    return [Strip(f"For approval: a year at {place}", facts, caveat)]
