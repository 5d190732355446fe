from importlib import import_module

from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.report.style import Sources, house_style, save

snakemake: Snakemake

with job(snakemake):
    module = import_module(f"tiestore.report.figures.{snakemake.wildcards.figure}")
    files = {name: paths(given) for name, given in snakemake.input.items()}
    with house_style():
        figure = module.draw(Sources(files, snakemake.params.currency))
        for file in paths(snakemake.output):
            save(figure, file)
