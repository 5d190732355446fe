# A horizon: the search on the first stage, every stage's replays as jobs of their own, and the choice.

from tiestore.schema.horizon import SCHEDULES

STAGED = "{scenario}work/stages"


rule search_first_stage:
    """The first stage's sizes that are cheapest as replayed."""
    input:
        case=history_case_files(),
        inputs=shared("work/operator_inputs.nc"),
        bound=sizing_files("{scenario}sizing/bound"),
    output:
        sizing_files(f"{STAGED}/first"),
        further_tables(f"{STAGED}/first"),
        replays=result(f"{STAGED}/first/replays.csv"),
    log:
        result("{scenario}logs/search_first_stage.log"),
    benchmark:
        result("{scenario}benchmarks/search_first_stage.tsv")
    priority: FIRST
    conda:
        ENVIRONMENT
    threads: SIZING_THREADS
    resources:
        mem_mb=memory(2000),
        runtime=minutes(120, 1, search_size),
    params:
        settings=sizing_settings,
        code=code("search_first_stage"),
    script:
        "../../scripts/search_first_stage.py"


rule size_baseline:
    """What the horizon builds if it builds no storage."""
    input:
        case=history_case_files(),
        bound=result("{scenario}sizing/bound/summary.json"),
    output:
        result(f"{STAGED}/baseline.json"),
    log:
        result("{scenario}logs/size_baseline.log"),
    benchmark:
        result("{scenario}benchmarks/size_baseline.tsv")
    priority: FIRST
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(2000, size=horizon_size),
        runtime=minutes(10, limit_s=sizing_limit_s),
    params:
        code=code("size_baseline"),
    script:
        "../../scripts/size_baseline.py"


rule replay_stage:
    """One stage of one build schedule, through every hour and with outages sampled."""
    input:
        case=history_case_files(),
        inputs=shared("work/operator_inputs.nc"),
        bound=result("{scenario}sizing/bound/summary.json"),
        first=sizing_files(f"{STAGED}/first"),
        baseline=baseline_if_needed,
    output:
        sizing_files("{scenario}work/stages/{schedule}/{year}"),
        further_tables("{scenario}work/stages/{schedule}/{year}"),
    log:
        result("{scenario}logs/replay_stage/{schedule}-{year}.log"),
    benchmark:
        result("{scenario}benchmarks/replay_stage/{schedule}-{year}.tsv")
    wildcard_constraints:
        schedule=any_of(SCHEDULES),
        year=r"\d+",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1500),
        runtime=minutes(60),
    params:
        code=code("replay_stage"),
    script:
        "../../scripts/replay_stage.py"


rule recommend_stages:
    """The build schedule that replays best, with its business case."""
    input:
        case=history_case_files(),
        bound=sizing_files("{scenario}sizing/bound"),
        first=result(f"{STAGED}/first/summary.json"),
        replays=result(f"{STAGED}/first/replays.csv"),
        baseline=result(f"{STAGED}/baseline.json"),
        stages=stage_replays,
    output:
        sizing_files("{scenario}sizing"),
        further_tables("{scenario}sizing"),
        sizing_files("{scenario}sizing/baseline"),
        further_tables("{scenario}sizing/baseline"),
        replays=result("{scenario}sizing/replays.csv"),
    log:
        result("{scenario}logs/recommend.log"),
    benchmark:
        result("{scenario}benchmarks/recommend.tsv")
    wildcard_constraints:
        scenario=prefixes_where(replays_stages),
    priority: FIRST
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(2000, size=horizon_size),
        runtime=minutes(20, limit_s=sizing_limit_s),
    params:
        settings=sizing_settings,
        code=code("recommend_stages"),
    script:
        "../../scripts/recommend_stages.py"


rule stage_tables:
    """What is built when, how each stage fares, and how storage fades."""
    input:
        recommended=result("sizing/summary.json"),
        bound=result("sizing/bound/summary.json"),
    output:
        [reported_table(name) for name in STAGE_TABLES],
    log:
        log_file("tables/stages"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code("stage_tables"),
    script:
        "../../scripts/stage_tables.py"
