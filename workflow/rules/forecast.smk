# From the user's files to typical days with their reserve needs.

HISTORY_FILES = source_files(STUDY.history, STUDY_FOLDER)


rule history:
    """Clean hourly history."""
    input:
        undated(HISTORY_FILES),
    output:
        history=result("work/history.nc"),
        quality=reported_table("data_quality"),
    log:
        log_file("history"),
    benchmark:
        benchmark_file("history")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(2000),
        runtime=minutes(10),
    params:
        history=as_json(STUDY.history),
        folder=as_is(str(STUDY_FOLDER)),
        files=content(HISTORY_FILES),
        code=code("history"),
    script:
        "../../scripts/history.py"


rule train:
    """One region's GRUs, and their out-of-sample forecasts."""
    input:
        history=rules.history.output.history,
    output:
        forecasts=result("work/forecasts/{region}.nc"),
        model=result("models/{region}.safetensors"),
    log:
        log_file("train/{region}"),
    benchmark:
        benchmark_file("train/{region}")
    wildcard_constraints:
        region=any_of(REGION_OF_FILE),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1500),
        runtime=minutes(30),
    params:
        region=lambda wildcards: REGION_OF_FILE[wildcards.region],
        forecast=as_json(STUDY.forecast),
        seed=STUDY.seed,
        code=code("train"),
    script:
        "../../scripts/train.py"


rule join_forecasts:
    """All regions' forecasts and errors."""
    input:
        expand(rules.train.output.forecasts, region=REGION_OF_FILE),
    output:
        result("work/forecasts.nc"),
    log:
        log_file("join_forecasts"),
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
        forecasts=rules.join_forecasts.output[0],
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
        forecasts=rules.join_forecasts.output[0],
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
        mem_mb=memory(1000),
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
        forecasts=rules.join_forecasts.output[0],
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
        mem_mb=memory(1000),
        runtime=minutes(10),
    params:
        level=STUDY.confidence,
        ends=as_is([(link.source, link.target) for link in STUDY.links[:1]]),
        peaks_mw={
            name: getattr(STUDY.studies.scalability, f"{name}_peak_mw")
            for name in ("sending", "receiving", "wind", "pv")
        },
        intervals=as_json(STUDY.intervals),
        seed=STUDY.seed,
        code=code("large_reserve_needs"),
    script:
        "../../scripts/large_reserve_needs.py"
