"""The paper's plan and its studies, as parts of a page."""

import pandas as pd

from tiestore.formats.files import read_csv
from tiestore.report.beyond_typical_days import describe_beyond
from tiestore.report.catalogue import PLAN_FIGURES, STUDIES
from tiestore.report.cells import chosen_columns
from tiestore.report.numbers import amount, money, share
from tiestore.report.pages.details import answer_notes, detail_parts, price_parts, shown_answers
from tiestore.report.pages.facts import share_fact
from tiestore.report.pages.headline import plan_headline
from tiestore.report.pages.parts import PageSection, PageTable, Part, Quantity, Text
from tiestore.report.pages.results import PageSources
from tiestore.report.standing import missed_words, more_or_less
from tiestore.report.trade import as_shown, money_word
from tiestore.results.answer import Optimised, Replayed
from tiestore.studies.sweeps import storage_caveat

_METHOD = (
    'This plan follows "the paper", by Kong, Ye, Ge, Wang, Huang and An: storage is sized on a few '
    "typical days, on which no load may be lost. It is not Tiestore's recommendation."
)
_NOT_COMPARED = (
    "Its cost leaves out the hard days of a real year and their lost load, so it cannot be "
    "compared with a recommendation's. To see both on the same hours here, run: tiestore run plan "
    "sizing"
)


def plan_top(results: PageSources) -> list[Part]:
    facts = [
        share_fact("Forecast errors covered", results.config.confidence, "on the typical days")
    ]
    texts: list[Part] = []
    if (beyond := results.tables.get("beyond_typical_days")) is not None:
        above = beyond["share_of_days_above"].iloc[0]
        facts.append(share_fact("Real days beyond", above, "net load passes the typical peak"))
        texts.append(Text(describe_beyond(beyond)))
    if "replay" in results.tables:
        replay, target = results.tables["replay"], results.config.reliability.target
        base = replay[replay["plan"] == "base"].iloc[0]
        if not pd.isna(base["days"]):
            note = f"target {share(target)}"
            facts.append(share_fact("Real days served", base["days_served"], note))
            texts.append(_against_target(base, target))
    plan = Optimised.load(results.files["plan"][0])
    replayed = as_replayed(results, is_on_plan=True) or [Text(_NOT_COMPARED)] * plan.solved
    return [Text(_METHOD), *replayed, *plan_headline(plan, facts), *texts]


def as_replayed(results: PageSources, is_on_plan: bool = False) -> list[Part]:
    """The plan against the recommendation, on the same hours and with the same operator."""
    if "paper" not in results:
        return []
    paper, ours = results.answer("paper"), results.answer("recommended")
    if not (isinstance(paper, Replayed) and paper.solved and isinstance(ours, Replayed)):
        return []
    missed, currency, word = missed_words(paper), paper.currency, money_word(ours)
    words = (
        f"Replayed over every hour, its {amount(paper.sizes.storage_mwh)} MWh cost "
        f"{more_or_less(paper, ours)} than the recommendation's {amount(ours.sizes.storage_mwh)}: "
        f"the system's {word.lower()} a year is {money(as_shown(paper.cost, ours), currency, 4)}, "
        f"against {money(as_shown(ours.cost, ours), '', 4)}."
    )
    if not ours.evaluation.is_for_profit:
        lost, less = (amount(each.lost_mwh_per_year) for each in (paper, ours))
        words += f" It loses {lost} MWh of load a year, against {less}."
    quantities = (
        Quantity("The paper's plan: storage", paper.sizes.storage_mwh, "MWh"),
        Quantity("The paper's plan: cost as replayed", paper.cost, f"{currency} a year"),
        Quantity("The paper's plan: lost load as replayed", paper.lost_mwh_per_year, "MWh a year"),
    )
    words += f" It misses {missed}." * bool(missed)
    if is_on_plan:
        lead = "Compare it by its replay, not by its planned cost."
        return [Text(words, lead, is_warning=True, quantities=quantities)]
    lead = "The paper's plan, by Kong et al.'s method, is sized on a few typical days."
    return [Text(words, lead, link="plan", quantities=quantities)]


def plan_details(results: PageSources) -> list[Part]:
    plan = results.plan("plan")
    if not plan.solved:
        return []
    caption = "Marginal prices on the typical days, with sizes and commitment fixed."
    parts = [*_beside_the_recommendation(results), *detail_parts("plan", plan.answer)]
    parts += price_parts("plan", results.case("plan_case"), plan, caption)
    caption = "Net load on the typical days and in the history, and the real days that pass it."
    parts += results.table("beyond_typical_days", caption)
    return parts + answer_notes(plan.answer) + results.pictures(PLAN_FIGURES)


def study_sections(results: PageSources) -> list[PageSection]:
    sections = []
    for name, study in STUDIES.items():
        if (table := results.tables.get(name)) is not None:
            rows = chosen_columns(table[table[study.rows]] if study.rows else table, study.columns)
            parts = results.pictures(study.figures) + results.table(name, rows=rows)
            if name == "scalability" and (caveat := storage_caveat(table)):
                words = f"This study tests the solver, and says little of sizing: {caveat}."
                parts.insert(0, Text(words, is_warning=True))
            sections.append(PageSection(name, study.title, parts))
    return sections


def _beside_the_recommendation(results: PageSources) -> list[Part]:
    if not as_replayed(results):
        return []
    rows = shown_answers(read_csv(results.files["replayed"][0]))
    caption = "Over every hour of history, with the plan run by the recommendation's operator."
    return [PageTable("sizing_paper", rows, caption)]


def _against_target(row: pd.Series, target: float) -> Text:
    is_short = row["days_served"] < target
    words = (
        f"It gets through {share(row['days_served'])} of {amount(row['days'])} test days with no "
        f"lost load (95% interval {share(row['days_served_low'])} to "
        f"{share(row['days_served_high'])}), against a target of {share(target)}."
    )
    lead = f"This plan {'falls short' if is_short else 'meets the target'} on real days."
    return Text(words, lead, is_short, link="replay")
