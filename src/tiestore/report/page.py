"""One self-contained HTML page: the base plan, and whichever studies were run."""

import base64
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from jinja2 import Environment, PackageLoader, StrictUndefined
from PIL import Image

from tiestore.formats.files import read_csv, read_json
from tiestore.report.catalogue import PLAN_FIGURES, STUDIES, Study
from tiestore.report.cells import to_cells
from tiestore.report.terminal import describe_proof, size_warnings

_PACKAGES = (
    "tiestore",
    "snakemake",
    "linopy",
    "highspy",
    "torch",
    "scikit-learn",
    "numpy",
    "pandas",
    "xarray",
)
_CSS_PIXELS_PER_INCH = 130


def render_page(
    config: dict[str, Any], summary_path: Path, tables: dict[str, Path], figures: dict[str, Path]
) -> str:
    summary, currency = read_json(summary_path), config["economics"]["currency"]
    read = {name: read_csv(path) for name, path in tables.items()}

    def pictures(captions: dict[str, str]) -> dict[str, dict[str, Any]]:
        return {name: {"caption": text, **_embed(figures[name])} for name, text in captions.items()}

    studies = [
        {
            "name": name,
            "title": study.title,
            "figures": pictures(study.figures).values(),
            "table": to_cells(_shown(read[name], study), currency),
        }
        for name, study in STUDIES.items()
        if name in read
    ]
    quality = read["data_quality"]
    environment = Environment(
        loader=PackageLoader("tiestore.report"), autoescape=True, undefined=StrictUndefined
    )
    return environment.get_template("page.html").render(
        config=config,
        config_text=yaml.safe_dump(config, sort_keys=False, allow_unicode=True),
        summary=summary,
        proof=describe_proof(summary),
        warnings=size_warnings(summary),
        currency=currency,
        real_days=_real_days(read) if "replay" in read else None,
        plan_figures=pictures(PLAN_FIGURES),
        studies=studies,
        quality=to_cells(quality.drop(columns=["reading", "warnings"]), currency),
        readings=quality.to_dict("records"),
        versions={"Python": platform.python_version()}
        | {name: version(name) for name in _PACKAGES},
    )


def _shown(table: pd.DataFrame, study: Study) -> pd.DataFrame:
    by_region = list(table.filter(like="storage_mwh["))
    names = [each for name in study.columns for each in (by_region if name == "sizes" else [name])]
    rows = table[table[study.rows]] if study.rows else table
    return rows[[name for name in names if name in table]]


def _real_days(tables: dict[str, pd.DataFrame]) -> dict[str, Any]:
    base = tables["replay"][tables["replay"]["plan"] == "base"].iloc[0]
    sized = tables["reliability"].query("is_main_target").iloc[0]
    by_region = sized.filter(like="storage_mwh[")
    return {
        "base": None if pd.isna(base["days"]) else base.to_dict(),
        "sized": sized.to_dict(),
        "sizes": {name.removeprefix("storage_mwh[")[:-1]: mwh for name, mwh in by_region.items()},
    }


def _embed(path: Path) -> dict[str, Any]:
    with Image.open(path) as image:
        width_in = image.width / image.info["dpi"][0]
    data = base64.b64encode(path.read_bytes()).decode()
    return {
        "source": f"data:image/png;base64,{data}",
        "width": round(width_in * _CSS_PIXELS_PER_INCH),
    }
