"""The paper's plan and its studies, as parts of a page."""

import pandas as pd

from tiestore.report.beyond_typical_days import describe_beyond
from tiestore.report.catalogue import PLAN_FIGURES, STUDIES
from tiestore.report.cells import chosen_columns
from tiestore.report.numbers import amount, share
from tiestore.report.pages.details import answer_notes, detail_parts, price_parts
from tiestore.report.pages.headline import plan_headline
from tiestore.report.pages.parts import Fact, PageSection, Part, Text
from tiestore.report.pages.results import PageSources
from tiestore.results.answer import Optimised
from tiestore.studies.sweeps import storage_caveat


def plan_top(results: PageSources) -> list[Part]:
    covered = share(results.config.confidence)
    facts, texts = [Fact("Forecast errors covered", covered, note="on the typical days")], []
    if (beyond := results.tables.get("beyond_typical_days")) is not None:
        above = share(beyond["share_of_days_above"].iloc[0])
        facts.append(Fact("Real days beyond", above, note="net load passes the typical peak"))
        texts.append(Text(describe_beyond(beyond)))
    if "replay" in results.tables:
        replay, target = results.tables["replay"], results.config.reliability.target
        base = replay[replay["plan"] == "base"].iloc[0]
        if not pd.isna(base["days"]):
            served = share(base["days_served"])
            facts.append(Fact("Real days served", served, note=f"target {share(target)}"))
            texts.append(_against_target(base, target))
    elif "sizing" not in results:
        words = "It has not been tried on real days here. For that, run: tiestore run sizing"
        texts.append(Text(words))
    return [
        *plan_headline(Optimised.load(results.files["plan"][0]), facts),
        *texts,
    ]


def plan_details(results: PageSources) -> list[Part]:
    plan = results.plan("plan")
    if not plan.solved:
        return []
    caption = "Marginal prices on the typical days, with sizes and commitment fixed."
    parts: list[Part] = [*detail_parts("plan", plan.answer)]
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


def _against_target(row: pd.Series, target: float) -> Text:
    is_short = row["days_served"] < target
    words = (
        f"It gets through {share(row['days_served'])} of {amount(row['days'])} test days with no "
        f"lost load (95% interval {share(row['days_served_low'])} to "
        f"{share(row['days_served_high'])}), against a target of {share(target)}."
    )
    lead = f"This plan {'falls short' if is_short else 'meets the target'} on real days."
    return Text(words, lead, is_short, link="replay")
