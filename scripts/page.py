from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.report.pages.page import write_page
from tiestore.report.pages.results import PageSources
from tiestore.schema.config import Config

snakemake: Snakemake

with job(snakemake):
    config = Config.model_validate_json(snakemake.params.config)
    files = {name: paths(given) for name, given in snakemake.input.items()}
    write_page(PageSources(config, files), *paths(snakemake.output))
