"""A page's outline: the answer first, then how it was found, then the paper's studies."""

from typing import Any

import yaml

from tiestore.adequacy.system import has_outages
from tiestore.report.adequacy import adequacy_rows, credit_rows, index_text
from tiestore.report.adequacy_captions import ADEQUACY_FIGURES, ADEQUACY_TABLES
from tiestore.report.catalogue import DATA_FIGURES
from tiestore.report.numbers import amount, share
from tiestore.report.pages.details import (
    bound_rule_parts,
    detail_parts,
    note_parts,
    price_parts,
    rows_table,
)
from tiestore.report.pages.headline import sizing_headline
from tiestore.report.pages.paper import plan_details, plan_top, study_sections
from tiestore.report.pages.parts import Fact, Listing, PageSection, Part, Text
from tiestore.report.pages.results import PageSources
from tiestore.report.pages.scenarios import scenario_parts
from tiestore.report.pages.year_chart import year_chart
from tiestore.report.sizing_captions import SIZING_FIGURES, SIZING_TABLES
from tiestore.results.plan import SOLVED

_INDICES = {"lole_days": ("LOLE", "days a year"), "eue_mwh": ("EUE", "MWh a year")}


def outline(results: PageSources) -> tuple[str, list[Part], list[PageSection]]:
    """The title, the first screen, and the sections that have anything to show."""
    sections = []
    if "sizing" in results:
        title, headline = "Recommended storage", _recommendation(results)
        sections = [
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
    summary, facts, note = results.summary("sizing"), [], ""
    assessed = results.summary("adequacy") if "adequacy" in results else {}
    if assessed.get("status") == "assessed":
        facts = [_index(assessed, key) for key in _INDICES]
    if has_outages(results.config) and "outages" not in summary:
        note = "Outages were left out of sizing; only LOLE and EUE count them."
    parts = sizing_headline(summary, facts, note)
    for key, each in assessed.get("standard", {}).items():
        if each["verdict"] != "met":
            verdict = "is missed" if each["verdict"] == "missed" else "is within sampling error"
            words = f"With outages sampled, reliability.{key} ({each['limit']:g}) {verdict}."
            parts.append(Text(words, is_warning=True, link="outages"))
    paper = results.summary("paper") if "paper" in results else {}
    if summary.get("replayed_cost") and paper.get("replayed_cost"):
        built_mwh = sum(size["energy_mwh"] for size in paper["storage"].values())
        more = paper["replayed_cost"] / summary["replayed_cost"] - 1
        words = (
            f"Sized on typical days, the paper's plan builds {amount(built_mwh)} MWh. Replayed the "
            f"same way, it costs {share(abs(more))} {'more' if more >= 0 else 'less'} and loses "
            f"{amount(paper['lost_mwh_per_year'])} MWh of load a year."
        )
        words += f" It misses {', '.join(missed)}." if (missed := paper["missed_rules"]) else ""
        parts.append(Text(words))
    return parts


def _index(assessed: dict[str, Any], key: str) -> Fact:
    (name, unit), (value, _, error) = _INDICES[key], index_text(assessed, key).partition(" ± ")
    if f"{key}_upper" in assessed:
        return Fact(name, value, unit, "no loss seen; a 95% limit")
    how = (
        f"± {error} (standard error), with outages" if error else "with storage kept for shortfalls"
    )
    return Fact(name, value, unit, how)


def _sizing_sections(results: PageSources) -> list[PageSection]:
    if (summary := results.summary("sizing"))["status"] not in SOLVED:
        return []
    case = results.case("history_case")
    caption = "Marginal prices in the bound's dispatch, with foresight."
    details = detail_parts("sizing", summary)
    if summary["dispatch"] == "replay":
        details += bound_rule_parts(results.summary("bound"))
    details += price_parts("sizing", case, results.plan("bound"), caption)
    details += note_parts(summary)
    why = results.pictures(SIZING_FIGURES)
    for name, caption in SIZING_TABLES.items():
        why += results.table(name, caption, is_folded=name in ("sizing_replays", "sizing_curve"))
    return [
        PageSection("year", "Hour by hour", [year_chart(case, results.plan("sizing"))]),
        PageSection("recommendation", "The recommendation in detail", details),
        PageSection("sizing", "Why these sizes", why),
    ]


def _outage_parts(results: PageSources) -> list[Part]:
    if "adequacy" not in results or not (
        rows := adequacy_rows(summary := results.summary("adequacy"))
    ):
        return []
    caption = (
        f"The recommendation in a year, from {summary['samples']:,} sample(s) of the history; ± is "
        "one standard error. LOLE counts days with lost load, LOLH hours, and EUE is the energy."
    )
    credits = {f"Capacity credit: {label}": text for label, text in credit_rows(summary).items()}
    parts: list[Part] = [
        rows_table("outages", rows | credits, caption),
        *note_parts(summary),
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
