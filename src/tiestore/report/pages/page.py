"""One self-contained HTML page and its workbook, from whichever results it is given."""

import base64
import platform
from functools import partial
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from PIL import Image

from tiestore.formats.files import atomic_path, write_text
from tiestore.report.catalogue import CSS_PIXELS_PER_INCH
from tiestore.report.pages.blocks import to_blocks
from tiestore.report.pages.parts import Chart, PageTable, Part
from tiestore.report.pages.results import PageSources
from tiestore.report.pages.sections import outline
from tiestore.report.pages.workbook import summary_table, workbook_bytes

_PACKAGES = (
    *("tiestore", "snakemake", "linopy", "highspy", "torch", "scikit-learn", "numpy", "pandas"),
    "xarray",
)
_PAGES = {
    "sizing": "sizing (the recommendation)",
    "plan": "plan (on typical days)",
    "adequacy": "adequacy",
    "scenarios": "scenarios",
    "report": "all",
}


def write_page(results: PageSources, page: Path, workbook: Path) -> None:
    """The page holds a copy of the workbook, so that it can be sent on alone."""
    title, headline, sections = outline(results)
    parts = [*headline, *(part for section in sections for part in section.parts)]
    content = _workbook(results, headline, parts)
    environment = Environment(
        loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined
    )
    environment.globals |= {
        "to_blocks": partial(to_blocks, currency=results.config.economics.currency),
        "embed": _embed,
    }
    html = environment.get_template("page.html").render(
        title=f"{title}: {results.config.name}" if results.config.name else title,
        headline=headline,
        sections=sections,
        other_pages={name: label for name, label in _PAGES.items() if name != page.stem},
        workbook=base64.b64encode(content).decode(),
        workbook_name=workbook.name,
        plotly=_plotly_js() if any(isinstance(part, Chart) for part in parts) else "",
        versions={"Python": platform.python_version()}
        | {name: version(name) for name in _PACKAGES},
    )
    with atomic_path(workbook) as partial_file:
        partial_file.write_bytes(content)
    write_text(page, html)


def _workbook(results: PageSources, headline: list[Part], parts: list[Part]) -> bytes:
    shown = {part.name: part for part in parts if isinstance(part, PageTable)}
    tables = {name: part.rows for name, part in shown.items()} | results.tables
    captions = {name: part.caption for name, part in shown.items()}
    worth = results.answer("sizing").business_case if "sizing" in results else None
    return workbook_bytes(
        summary_table(headline), tables, captions, worth.discount_rate if worth else None
    )


def _plotly_js() -> str:
    return (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")


def _embed(path: Path) -> dict[str, Any]:
    with Image.open(path) as image:
        width_in = image.width / image.info["dpi"][0]
    data = base64.b64encode(path.read_bytes()).decode()
    return {
        "source": f"data:image/png;base64,{data}",
        "width": round(width_in * CSS_PIXELS_PER_INCH),
    }
