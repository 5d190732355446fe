# Real days: replay of the plans, and sizing to reliability targets.

FIGURE_SOURCES |= {
    "replay_worst_days": {"records": replay_files("base")},
    "reliability": {"table": table_file("reliability"), "plans": table_file("reliability_plans")},
}


rule replay_inputs:
    """Forecasts, actuals, and reserve needs that were known the day before."""
    input:
        forecasts=result("work/forecasts.nc"),
        history=result("work/history.nc"),
    output:
        result("work/replay_inputs.nc"),
    log:
        log_file("replay_inputs"),
    benchmark:
        benchmark_file("replay_inputs")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000, 25),
        runtime=minutes(20),
    params:
        intervals=as_json(STUDY.intervals.model_copy(update={"lags": 0})),
        confidence=STUDY.confidence,
        seed=STUDY.seed,
        code=code("replay_inputs"),
    script:
        "../../scripts/replay_inputs.py"


rule replay_plan:
    """One batch of the test days, with a plan's storage and its rules for reserve."""
    input:
        inputs=rules.replay_inputs.output[0],
        case=case_files("{plan}"),
        summary=summaries(["{plan}"]),
    output:
        result("work/replay/{plan}/{batch}.nc"),
    log:
        log_file("replay/{plan}/{batch}"),
    benchmark:
        benchmark_file("replay/{plan}/{batch}")
    wildcard_constraints:
        plan=any_of(VARIANTS.by_name),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000, 25),
        runtime=minutes(30),
    params:
        with_reserve=lambda wildcards: wildcards.plan != POINT,
        batch=lambda wildcards: int(wildcards.batch),
        batches=STUDY.reliability.batches,
        code=code("replay_plan"),
    script:
        "../../scripts/replay_plan.py"


rule replay_table:
    """The plans on real days, beside their Monte Carlo results."""
    input:
        plans=summaries(VARIANTS.replay.values()),
        monte_carlo=monte_carlo_files(VARIANTS.replay.values()),
        records=[file for plan in VARIANTS.replay.values() for file in replay_files(plan)],
    output:
        reported_table("replay"),
    log:
        log_file("tables/replay"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        points=list(VARIANTS.replay),
        regions=as_is(REGION_NAMES),
        code=code("replay_table"),
    script:
        "../../scripts/replay_table.py"


rule reliability_table:
    """The least storage that meets each target on training days, and how it fares on test days."""
    input:
        case=history_case_files(""),
        inputs=result("work/operator_inputs.nc"),
        days=rules.replay_inputs.output[0],
    output:
        reported_table("reliability"),
    log:
        log_file("tables/reliability"),
    benchmark:
        benchmark_file("reliability")
    conda:
        ENVIRONMENT
    threads: SIZING_THREADS
    resources:
        mem_mb=memory(2500),
        runtime=minutes(60),
    params:
        targets=list(TARGETS.values()),
        main_target=STUDY.reliability.target,
        search_days=STUDY.reliability.search_days,
        code=code("reliability_table"),
    script:
        "../../scripts/reliability_table.py"


rule reliability_plans_table:
    """The paper's plans' storage on the test days, run as the sizes for a target are."""
    input:
        case=history_case_files(""),
        inputs=result("work/operator_inputs.nc"),
        days=rules.replay_inputs.output[0],
        plans=summaries(VARIANTS.replay.values()),
    output:
        reported_table("reliability_plans"),
    log:
        log_file("tables/reliability_plans"),
    benchmark:
        benchmark_file("reliability_plans")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1500),
        runtime=minutes(60),
    params:
        points=list(VARIANTS.replay),
        code=code("reliability_plans_table"),
    script:
        "../../scripts/reliability_plans_table.py"
