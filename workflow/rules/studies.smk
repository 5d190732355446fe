# The tables of the paper's studies.


rule beyond_typical_days_table:
    """How much of the history lies beyond the days that the base plan saw."""
    input:
        case=case_files("base"),
        history=result("work/history.nc"),
    output:
        reported_table("beyond_typical_days"),
    log:
        log_file("tables/beyond_typical_days"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code("beyond_typical_days_table"),
    script:
        "../../scripts/beyond_typical_days_table.py"


rule forecasts_table:
    """Forecast error against yesterday's value and gradient boosting."""
    input:
        history=result("work/history.nc"),
        forecasts=result("work/forecasts.nc"),
    output:
        reported_table("forecasts"),
    log:
        log_file("tables/forecasts"),
    benchmark:
        benchmark_file("tables/forecasts")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1500, 50),
        runtime=minutes(10),
    params:
        seed=STUDY.seed,
        code=code("forecasts_table"),
    script:
        "../../scripts/forecasts_table.py"


rule intervals_table:
    """Four interval methods on the test days."""
    input:
        forecasts=result("work/forecasts.nc"),
    output:
        table=reported_table("intervals"),
        bounds=result("work/test_bounds.nc"),
    log:
        log_file("tables/intervals"),
    benchmark:
        benchmark_file("tables/intervals")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1500, 50),
        runtime=minutes(20),
    params:
        intervals=as_json(STUDY.intervals),
        confidence=STUDY.confidence,
        levels=list(VARIANTS.confidence),
        seed=STUDY.seed,
        code=code("intervals_table"),
    script:
        "../../scripts/intervals_table.py"


rule sharing_table:
    """The three sharing modes."""
    input:
        plans=summaries(VARIANTS.sharing.values()),
        schedules=[file for plan in VARIANTS.sharing.values() for file in plan_files(plan)],
        case=case_files("base"),
    output:
        reported_table("sharing"),
    log:
        log_file("tables/sharing"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        points=list(VARIANTS.sharing),
        code=code("sharing_table"),
    script:
        "../../scripts/sharing_table.py"


rule robustness_table:
    """Point-based against interval-based plans."""
    input:
        plans=summaries(VARIANTS.robustness.values()),
        monte_carlo=monte_carlo_files(VARIANTS.robustness.values()),
    output:
        reported_table("robustness"),
    log:
        log_file("tables/robustness"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        key="method",
        points=list(VARIANTS.robustness),
        regions=as_is(REGION_NAMES),
        code=code("failures_table"),
    script:
        "../../scripts/failures_table.py"


rule conservatism_table:
    """Hours of sustained reserve."""
    input:
        plans=summaries(VARIANTS.conservatism.values()),
        monte_carlo=monte_carlo_files(VARIANTS.conservatism.values()),
    output:
        reported_table("conservatism"),
    log:
        log_file("tables/conservatism"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        key="conservatism_h",
        points=list(VARIANTS.conservatism),
        regions=as_is(REGION_NAMES),
        code=code("failures_table"),
    script:
        "../../scripts/failures_table.py"


rule confidence_table:
    """Confidence levels."""
    input:
        plans=summaries(VARIANTS.confidence.values()),
    output:
        reported_table("confidence"),
    log:
        log_file("tables/confidence"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        points=list(VARIANTS.confidence),
        regions=as_is(REGION_NAMES),
        code=code("confidence_table"),
    script:
        "../../scripts/confidence_table.py"


rule segments_table:
    """Segment counts."""
    input:
        plans=summaries(VARIANTS.segments.values()),
    output:
        reported_table("segments"),
    log:
        log_file("tables/segments"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        points=list(VARIANTS.segments),
        regions=as_is(REGION_NAMES),
        code=code("segments_table"),
    script:
        "../../scripts/segments_table.py"


rule reserve_duration_table:
    """Run lengths of sampled and real errors."""
    input:
        forecasts=result("work/forecasts.nc"),
        bounds=days_file(STUDY.confidence),
    output:
        reported_table("reserve_duration"),
    log:
        log_file("tables/reserve_duration"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        scenarios=STUDY.studies.monte_carlo_scenarios,
        seed=STUDY.seed,
        code=code("reserve_duration_table"),
    script:
        "../../scripts/reserve_duration_table.py"


rule scalability_table:
    """The large case with and without line limits."""
    input:
        plans=summaries(VARIANTS.scalability),
    output:
        reported_table("scalability"),
    log:
        log_file("tables/scalability"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        points=[LARGE[plan] for plan in VARIANTS.scalability],
        regions=as_is([end for link in STUDY.links[:1] for end in (link.source, link.target)]),
        code=code("scalability_table"),
    script:
        "../../scripts/scalability_table.py"


rule findings_table:
    """The paper's claims, tested on the other tables."""
    input:
        [table_file(name) for name in STUDIES if name not in ("findings", "forecasts")],
    output:
        reported_table("findings"),
    log:
        log_file("tables/findings"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code("findings_table"),
    script:
        "../../scripts/findings_table.py"
