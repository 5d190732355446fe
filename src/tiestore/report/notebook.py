"""A result as a piece of HTML for a notebook, made of the same parts as the pages."""

from functools import partial

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from tiestore.report.adequacy import adequacy_rows, credit_rows
from tiestore.report.pages.blocks import to_blocks
from tiestore.report.pages.designs import design_table
from tiestore.report.pages.details import answer_notes, detail_parts, note_parts, rows_table
from tiestore.report.pages.headline import plan_headline, replay_headline, sizing_headline
from tiestore.report.pages.parts import PageTable, Part, Text
from tiestore.results.answer import Answer, Optimised
from tiestore.results.assessment import Risk


def answer_html(
    answer: Answer, designs: pd.DataFrame | None = None, is_recommendation: bool = False
) -> str:
    if isinstance(answer, Optimised) and answer.dispatch == "days":
        title, parts = "Plan on typical days", plan_headline(answer, [])
    elif isinstance(answer, Optimised):
        title, parts = "Sizes with foresight", sizing_headline(answer, [])
    elif is_recommendation:
        title, parts = "Recommendation", sizing_headline(answer, [])
    else:
        title, parts = "These sizes, as replayed", replay_headline(answer)
    if designs is not None:
        parts.append(design_table(designs))
    details = detail_parts("", answer) if answer.solved else []
    return _render(title, parts + answer_notes(answer), details, answer.currency)


def risk_html(risk: Risk) -> str:
    credits = {f"EFC: {label}": text for label, text in credit_rows(risk).items()}
    caption = (
        f"A year, from {risk.samples or 0:,} sample(s) of the history; ± is one standard error."
    )
    table: Part = rows_table("", adequacy_rows(risk) | credits, caption)
    parts = [table if risk.is_assessed else Text("There are no sizes to assess.")]
    return _render("With outages", parts + note_parts(risk.notes), [], "")


def _render(title: str, parts: list[Part], details: list[PageTable], currency: str) -> str:
    environment = Environment(
        loader=PackageLoader("tiestore.report.pages"), autoescape=True, undefined=StrictUndefined
    )
    environment.globals["to_blocks"] = partial(to_blocks, currency=currency)
    template = environment.get_template("notebook.html")
    return template.render(title=title, parts=parts, details=details)
