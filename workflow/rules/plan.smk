# Cases, and their verified plans.

# The large case brings a grid of its own, and is not the system that custom rules are for.
GRIDLESS = VARIANTS.by_name["base"].system.with_functions().with_file_paths(lambda _: BUILT_IN_GRID)


rule copy_file:
    """One of the user's files, as the cases name it."""
    output:
        result("cases/files/{name}"),
    log:
        log_file("copy_file/{name}"),
    wildcard_constraints:
        name="[0-9a-f]{16}[^/]*",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../../scripts/copy_file.py"


rule write_case:
    """A case that `tiestore solve` can also take."""
    input:
        days=lambda wildcards: days_file(VARIANTS.by_name[wildcards.plan].confidence),
        selection=rules.select_days.output[0],
        history=result("work/history.nc"),
        files=lambda wildcards: copies_for(VARIANTS.by_name[wildcards.plan].system),
    output:
        case_files("{plan}"),
    log:
        log_file("write_case/{plan}"),
    wildcard_constraints:
        plan=any_of(VARIANTS.by_name),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        system=lambda wildcards: with_copies(VARIANTS.by_name[wildcards.plan].system),
        code=code("write_case"),
    script:
        "../../scripts/write_case.py"


rule write_large_case:
    """The scalability study's case, with or without line limits."""
    input:
        days=rules.large_reserve_needs.output[0],
        grid=lambda wildcards: list({large_study().network} - {BUILT_IN_GRID}),
    output:
        case_files("{plan}"),
    log:
        log_file("write_large_case/{plan}"),
    wildcard_constraints:
        plan=any_of(LARGE),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        system=as_json(GRIDLESS),
        scalability=lambda wildcards: large_study().model_dump_json(),
        line_limits=lambda wildcards: LARGE[wildcards.plan],
        code=code("write_large_case"),
    script:
        "../../scripts/write_large_case.py"


rule solve:
    """A case with no solution still gets a summary, so that a sweep goes on."""
    input:
        case_files("{plan}"),
    output:
        plan_files("{plan}"),
        further_tables("plans/{plan}"),
    log:
        log_file("solve/{plan}"),
    benchmark:
        benchmark_file("solve/{plan}")
    wildcard_constraints:
        plan=any_of([*VARIANTS.by_name, *LARGE]),
    conda:
        ENVIRONMENT
    threads: STUDY.solver.threads
    resources:
        mem_mb=memory(2000, 100, typical_days_size),
        runtime=minutes(5, 0.5, typical_days_size, time_limit_s),
    params:
        store=result("work/cut_short/{plan}"),
        code=code("solve"),
    script:
        "../../scripts/solve.py"


rule monte_carlo:
    """Every plan meets the same scenarios, drawn inside the base plan's intervals."""
    input:
        case=case_files("{plan}"),
        plan=plan_files("{plan}"),
        bounds=days_file(STUDY.confidence),
    output:
        monte_carlo_files(["{plan}"]),
    log:
        log_file("monte_carlo/{plan}"),
    benchmark:
        benchmark_file("monte_carlo/{plan}")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000, 25, typical_days_size),
        runtime=minutes(10, 1, typical_days_size),
    params:
        scenarios=STUDY.studies.monte_carlo_scenarios,
        seed=STUDY.seed,
        code=code("monte_carlo"),
    script:
        "../../scripts/monte_carlo.py"
