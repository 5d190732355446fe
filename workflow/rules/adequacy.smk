# Sampled outages, for the recommendation and for the paper's plan.

from tiestore.report.adequacy_captions import ADEQUACY_FIGURES, ADEQUACY_TABLES
from tiestore.studies.adequacy import ASSESSED, batch_files, sizes_file

# Snakemake grants fewer where there are fewer cores. The answer is the same.
ADEQUACY_THREADS = 4
ASSESSMENTS = [result(f"adequacy/{name}/adequacy.json") for name in ASSESSED]
OWN_TABLES = ("months", "hours_of_day", "months_by_hour", "weather_years", "events", "years")
ASSESSED_FILES = {
    "summaries": ASSESSMENTS,
    "tables": [result(f"adequacy/{plan}/{name}.csv") for plan in ASSESSED for name in OWN_TABLES],
}
FIGURE_SOURCES |= dict.fromkeys(ADEQUACY_FIGURES, ASSESSED_FILES)


rule outage_batch:
    """A share of the samples."""
    input:
        case=history_case_files(),
        summary=lambda wildcards: result(sizes_file(wildcards.scenario, wildcards.assessed)),
    output:
        result("{scenario}work/adequacy/{assessed}/{batch}-of-{batches}.json"),
    log:
        result("{scenario}logs/outage_batch/{assessed}-{batch}-of-{batches}.log"),
    benchmark:
        result("{scenario}benchmarks/outage_batch/{assessed}-{batch}-of-{batches}.tsv")
    wildcard_constraints:
        assessed=any_of([*ASSESSED, *DESIGN_FOLDERS]),
        batch=r"\d+",
        batches=r"\d+",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000, 50),
        runtime=minutes(20, 20, outage_size),
    params:
        settings=lambda wildcards: study_of(wildcards).adequacy.model_dump_json(exclude={"batches"}),
        seed=lambda wildcards: study_of(wildcards).seed,
        code=code("outage_batch"),
    script:
        "../../scripts/outage_batch.py"


rule assess_adequacy:
    """Indices and equivalent firm capacity. A plan with no sizes still gets a summary."""
    input:
        case=history_case_files(),
        summary=lambda wildcards: result(sizes_file(wildcards.scenario, wildcards.assessed)),
        batches=lambda wildcards: [
            result(f"{wildcards.scenario}work/adequacy/{wildcards.assessed}/{name}")
            for name in batch_files(study_of(wildcards).adequacy.batches)
        ],
    output:
        result("{scenario}adequacy/{assessed}/adequacy.json"),
        tables=[result(f"{{scenario}}adequacy/{{assessed}}/{name}.csv") for name in OWN_TABLES],
    log:
        result("{scenario}logs/assess_adequacy/{assessed}.log"),
    benchmark:
        result("{scenario}benchmarks/assess_adequacy/{assessed}.tsv")
    wildcard_constraints:
        assessed=any_of([*ASSESSED, *DESIGN_FOLDERS]),
    conda:
        ENVIRONMENT
    threads: ADEQUACY_THREADS
    resources:
        mem_mb=memory(1000, 50),
        runtime=minutes(20, 20, outage_size),
    params:
        settings=lambda wildcards: study_of(wildcards).adequacy.model_dump_json(exclude={"batches"}),
        seed=lambda wildcards: study_of(wildcards).seed,
        code=code("assess_adequacy"),
    script:
        "../../scripts/assess_adequacy.py"


rule adequacy_tables:
    """Both assessments side by side."""
    input:
        **ASSESSED_FILES,
    output:
        [reported_table(name) for name in ADEQUACY_TABLES],
    log:
        log_file("adequacy_tables"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code("adequacy_tables"),
    script:
        "../../scripts/adequacy_tables.py"


rule adequacy:
    """How often the recommendation and the paper's plan lose load when things fail."""
    input:
        ASSESSMENTS,
        rules.adequacy_tables.output,
        figure_files(ADEQUACY_FIGURES),
        result("adequacy.html"),
