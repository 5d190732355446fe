from job import by_stem, job, paths
from snakemake.iocontainers import Snakemake

from tiestore.formats.files import write_csv
from tiestore.studies.adequacy import adequacy_tables, load_assessments

snakemake: Snakemake

with job(snakemake):
    tables = adequacy_tables(load_assessments(paths(snakemake.input.summaries)))
    for name, file in by_stem(snakemake.output).items():
        write_csv(file, tables[name])
