# From the user's files to typical days with their reserve needs.


rule history:
    """Clean hourly history."""
    output:
        history=result("{scenario}work/history.nc"),
        quality=report(
            result("{scenario}tables/data_quality.csv"),
            category="Tables",
            labels={"table": "{scenario}data_quality"},
        ),
    log:
        result("{scenario}logs/history.log"),
    benchmark:
        result("{scenario}benchmarks/history.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(2000, 50, history_files_mb),
        runtime=minutes(10, 0.1, history_files_mb),
    params:
        history=lambda wildcards: study_of(wildcards).history.model_dump_json(),
        files=lambda wildcards: content(history_files(wildcards)),
        code=code("history"),
    script:
        "../../scripts/history.py"


rule train:
    """One region's GRUs, and their out-of-sample forecasts."""
    input:
        history=shared("work/history.nc"),
    output:
        forecasts=result("{scenario}work/forecasts/{region}.nc"),
        model=result("{scenario}models/{region}.safetensors"),
    log:
        result("{scenario}logs/train/{region}.log"),
    benchmark:
        result("{scenario}benchmarks/train/{region}.tsv")
    wildcard_constraints:
        region=any_of(REGION_OF_FILE),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1500, 15, history_years),
        runtime=minutes(30, 1, history_years),
    params:
        region=lambda wildcards: REGION_OF_FILE[wildcards.region],
        forecast=lambda wildcards: study_of(wildcards).forecast.model_dump_json(),
        seed=lambda wildcards: study_of(wildcards).seed,
        code=code("train"),
    script:
        "../../scripts/train.py"


rule join_forecasts:
    """All regions' forecasts and errors."""
    input:
        trained_regions,
    output:
        result("{scenario}work/forecasts.nc"),
    log:
        result("{scenario}logs/join_forecasts.log"),
    priority: FIRST + 1
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code("join_forecasts"),
    script:
        "../../scripts/join_forecasts.py"


rule select_days:
    """The real days that stand for the year."""
    input:
        forecasts=result("work/forecasts.nc"),
    output:
        result("work/selection.nc"),
    log:
        log_file("select_days"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        typical_days=as_json(STUDY.typical_days),
        seed=STUDY.seed,
        code=code("select_days"),
    script:
        "../../scripts/select_days.py"


rule reserve_needs:
    """The typical days' reserve needs at one confidence level."""
    input:
        forecasts=result("work/forecasts.nc"),
        selection=rules.select_days.output[0],
    output:
        result("work/days/{level}.nc"),
    log:
        log_file("reserve_needs/{level}"),
    benchmark:
        benchmark_file("reserve_needs/{level}")
    wildcard_constraints:
        level=rf"[0-9.]+|{POINT}",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000, 25),
        runtime=minutes(10),
    params:
        level=lambda wildcards: None if wildcards.level == POINT else float(wildcards.level) / 100,
        intervals=as_json(STUDY.intervals),
        seed=STUDY.seed,
        code=code("reserve_needs"),
    script:
        "../../scripts/reserve_needs.py"


rule large_reserve_needs:
    """The same for the scalability study's enlarged system."""
    input:
        forecasts=result("work/forecasts.nc"),
        selection=rules.select_days.output[0],
    output:
        result("work/days/large.nc"),
    log:
        log_file("large_reserve_needs"),
    benchmark:
        benchmark_file("large_reserve_needs")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000, 25),
        runtime=minutes(10),
    params:
        level=STUDY.confidence,
        ends=as_is([(link.source, link.target) for link in STUDY.links[:1]]),
        peaks_mw=STUDY.studies.scalability.peaks_mw,
        intervals=as_json(STUDY.intervals),
        seed=STUDY.seed,
        code=code("large_reserve_needs"),
    script:
        "../../scripts/large_reserve_needs.py"
