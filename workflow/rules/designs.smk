# Named designs: each is replayed and assessed on the recommendation's terms.

DESIGN_OF_FILE = {file_name(name): name for name in STUDY.designs}
DESIGN_FOLDERS = [f"designs/{file}" for file in DESIGN_OF_FILE]
DESIGN_SUMMARIES = [result(f"{folder}/summary.json") for folder in DESIGN_FOLDERS]
DESIGN_TABLES = ["designs"] if STUDY.designs else []


rule replay_design:
    """A design's sizes, run through every hour by the recommendation's operator."""
    input:
        case=history_case_files(""),
        inputs=result("work/operator_inputs.nc"),
        recommended=result("sizing/summary.json"),
    output:
        sizing_files("designs/{design}"),
        further_tables("designs/{design}"),
    log:
        log_file("replay_design/{design}"),
    benchmark:
        benchmark_file("replay_design/{design}")
    wildcard_constraints:
        design=any_of(DESIGN_OF_FILE) or "(?!)",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1500),
        runtime=minutes(60, size=horizon_size),
    params:
        design=lambda wildcards: STUDY.designs[DESIGN_OF_FILE[wildcards.design]].model_dump_json(),
        code=code("replay_design"),
    script:
        "../../scripts/replay_design.py"


rule designs_table:
    """The designs beside the recommendation."""
    input:
        designs=if_designs(DESIGN_SUMMARIES),
        recommended=result("sizing/summary.json"),
        assessments=[
            result(f"adequacy/{assessed}/adequacy.json")
            for assessed in ("recommendation", *DESIGN_FOLDERS)
            if STUDY.has_outages
        ],
    output:
        reported_table("designs"),
    log:
        log_file("tables/designs"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        designs=as_is(list(STUDY.designs)),
        code=code("designs_table"),
    script:
        "../../scripts/designs_table.py"


rule designs:
    """The named designs beside the recommendation, without the paper's plan or the page."""
    input:
        rules.designs_table.output,
