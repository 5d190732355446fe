from job import job, paths
from snakemake.iocontainers import Snakemake

from tiestore.report.sources import Sources
from tiestore.report.style import draw_figure, save

snakemake: Snakemake

with job(snakemake):
    files = {name: paths(given) for name, given in snakemake.input.items()}
    figure = draw_figure(snakemake.wildcards.figure, Sources(files, snakemake.params.currency))
    for file in paths(snakemake.output):
        save(figure, file)
