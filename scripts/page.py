import json
from pathlib import Path

from job import by_stem, job, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.files import write_text
from tiestore.report.page import render_page

snakemake: Snakemake

with job(snakemake):
    figures = by_stem(file for file in snakemake.input.figures if file.endswith(".png"))
    config, summary = json.loads(snakemake.params.config), paths(snakemake.input.summary)[0]
    write_text(
        Path(snakemake.output[0]),
        render_page(config, summary, by_stem(snakemake.input.tables), figures),
    )
