"""A page's outline: the answer first, then how it was found, then the paper's studies."""

import yaml

from tiestore.report.adequacy import adequacy_rows, credit_rows
from tiestore.report.adequacy_captions import ADEQUACY_FIGURES, ADEQUACY_TABLES
from tiestore.report.catalogue import DATA_FIGURES
from tiestore.report.pages.designs import design_headline, design_table
from tiestore.report.pages.details import (
    answer_notes,
    bound_rule_parts,
    detail_parts,
    note_parts,
    price_parts,
    rows_table,
    shown_answers,
)
from tiestore.report.pages.facts import index_fact
from tiestore.report.pages.headline import sizing_headline
from tiestore.report.pages.paper import as_replayed, plan_details, plan_top, study_sections
from tiestore.report.pages.parts import Listing, PageSection, Part, Text
from tiestore.report.pages.results import PageSources
from tiestore.report.pages.scenarios import scenario_parts
from tiestore.report.pages.worth import worth_parts
from tiestore.report.pages.year_chart import year_chart
from tiestore.report.sizing_captions import (
    OBLIGATIONS,
    PROFIT_FIGURES,
    SIZING_FIGURES,
    SIZING_TABLES,
)
from tiestore.report.stage_captions import STAGE_FIGURES, STAGE_TABLES, STAGED_SEARCH
from tiestore.report.standing import saving_words
from tiestore.results.answer import Replayed
from tiestore.results.plan import as_it_starts


def outline(results: PageSources) -> tuple[str, list[Part], list[PageSection]]:
    """The title, the first screen, and the sections that have anything to show."""
    sections = []
    if "sizing" in results:
        title, headline = "Recommended storage", _recommendation(results)
        sections.append(PageSection("stages", "When to build", _stage_parts(results)))
        sections.append(PageSection("worth", "What it is worth", worth_parts(results)))
        if (designs := results.tables.get("designs")) is not None:
            headline += design_headline(designs, results.config.economics.currency)
            sections.append(PageSection("designs", "Named designs", [design_table(designs)]))
        sections += [
            *_sizing_sections(results),
            PageSection("outages", "With outages", _outage_parts(results)),
            PageSection("scenarios", "Scenarios", scenario_parts(results)),
        ]
        if "plan" in results:
            parts = plan_top(results) + plan_details(results)
            sections.append(PageSection("plan", "The paper's plan", parts))
    elif "plan" in results:
        title, headline = "Storage plan on typical days", plan_top(results)
        sections = [PageSection("plan", "The plan in detail", plan_details(results))]
    else:
        title, headline = "Scenarios", scenario_parts(results)
    sections += [*study_sections(results), PageSection("data", "Data and settings", _data(results))]
    if warned := _data_warnings(results):
        words = f"{len(warned)} series of the history raised a warning."
        headline.append(Text(words, is_warning=True, link="data"))
    return title, headline, [section for section in sections if section.parts]


def _recommendation(results: PageSources) -> list[Part]:
    answer, risk, facts, cautions = results.answer("sizing"), results.risk, [], list[Part]()
    if risk:
        facts = [
            index_fact("LOLH", risk.lolh, "hours a year", "hours that are expected to lose load")
            if "max_lolh" in risk.standard
            else index_fact("LOLE", risk.lole_days, "days a year", "days expected to lose load"),
            index_fact("EUE", risk.eue_mwh, "MWh a year", "expected unserved energy"),
        ]
    if results.config.has_outages and not answer.evaluation.outages:
        words = "Outages were left out of sizing and of its worth; only LOLE and EUE count them."
        cautions.append(Text(words, is_warning=True))
    for key, each in risk.standard.items() if risk else ():
        if each.verdict != "met":
            verdict = "is missed" if each.verdict == "missed" else "is within sampling error"
            words = f"With outages sampled, reliability.{key} ({each.limit:g}) {verdict}."
            cautions.append(Text(words, is_warning=True, link="outages"))
    return sizing_headline(answer, facts, cautions, results.config) + as_replayed(results)


def _sizing_sections(results: PageSources) -> list[PageSection]:
    if not (answer := results.answer("sizing")).solved:
        return []
    study = results.case("history_case")
    case, plan = as_it_starts(study, results.plan("sizing"))
    details: list[Part] = [*detail_parts("sizing", answer)]
    if isinstance(answer, Replayed):
        details += bound_rule_parts(results.answer("bound").evaluation)
        details += price_parts("replay", case, plan, "Marginal prices in the replay.")
    caption = "Marginal prices in the bound's dispatch, with foresight."
    details += price_parts("sizing", *as_it_starts(study, results.plan("bound")), caption)
    details += answer_notes(answer)
    saving = saving_words(answer) if isinstance(answer, Replayed) else ""
    figures = PROFIT_FIGURES if answer.evaluation.is_for_profit else SIZING_FIGURES
    why: list[Part] = [*[Text(saving)] * bool(saving), *results.pictures(figures)]
    promised = results.pictures(OBLIGATIONS)
    if (periods := results.tables.get("obligations")) is not None:
        caption = f"Each period's own figures, with its penalty in {answer.currency}."
        promised += results.table("obligations", caption, periods.drop(columns="key"))
    for name, caption in (SIZING_TABLES | (STAGED_SEARCH if answer.stages else {})).items():
        rows = shown_answers(results.tables[name]) if name in results.tables else None
        why += results.table(name, caption, rows, name in ("sizing_replays", "sizing_curve"))
    return [
        PageSection("year", "Hour by hour", [year_chart(case, plan)]),
        PageSection("obligations", "Obligations", promised),
        PageSection("recommendation", "The recommendation in detail", details),
        PageSection("sizing", "Why these sizes", why),
    ]


def _stage_parts(results: PageSources) -> list[Part]:
    parts = results.pictures(STAGE_FIGURES) if results.answer("sizing").solved else []
    for name, caption in STAGE_TABLES.items():
        parts += results.table(name, caption, is_folded=name == "retention")
    return parts


def _outage_parts(results: PageSources) -> list[Part]:
    if not (risk := results.risk):
        return []
    year = "a year of its first stage" if results.config.horizon else "a year"
    caption = (
        f"The recommendation in {year}, from {risk.samples:,} sample(s) of the history; ± is "
        "one standard error. LOLE counts days with lost load, LOLH hours, and EUE is the energy."
    )
    credits = {f"EFC: {label}": text for label, text in credit_rows(risk).items()}
    parts: list[Part] = [
        rows_table("outages", adequacy_rows(risk) | credits, caption),
        *note_parts(risk.notes),
        *results.pictures(ADEQUACY_FIGURES),
    ]
    for name, caption in ADEQUACY_TABLES.items():
        parts += results.table(name, caption, is_folded=True)
    return parts


def _data_warnings(results: PageSources) -> list[str]:
    quality = results.tables["data_quality"].fillna({"warnings": ""}).to_dict("records")
    return [
        f"{row['region']}, {row['series']}: {row['warnings']}" for row in quality if row["warnings"]
    ]


def _data(results: PageSources) -> list[Part]:
    quality, config = results.tables["data_quality"], results.config
    readings = (f"{row.region}, {row.series}: {row.reading}" for row in quality.itertuples())
    settings = yaml.safe_dump(config.model_dump(mode="json"), sort_keys=False, allow_unicode=True)
    return [
        *([Text(config.data_credit)] if config.data_credit else []),
        *(Text(warning, is_warning=True) for warning in _data_warnings(results)),
        *results.pictures(DATA_FIGURES),
        *results.table(
            "data_quality",
            "Each series of the history.",
            quality.drop(columns=["reading", "warnings"]),
        ),
        Listing("How each series was read", tuple(readings)),
        Listing("The config, with every default filled in", code=settings),
    ]
