# Cases, and their verified plans.

GRID_FILES = grid_files(each.network.file for each in STUDY.regions.values() if each.network)
LARGE_GRID_FILES = grid_files([STUDY.studies.scalability.network])


rule write_case:
    """A case that `tiestore solve` can also take."""
    input:
        days=lambda wildcards: days_file(VARIANTS.by_name[wildcards.plan].confidence),
        selection=rules.select_days.output[0],
        history=result("work/history.nc"),
        grids=undated(GRID_FILES),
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
        system=lambda wildcards: VARIANTS.by_name[wildcards.plan].system.model_dump_json(),
        grids=content(GRID_FILES),
        code=code("write_case"),
    script:
        "../../scripts/write_case.py"


rule write_large_case:
    """The scalability study's case, with or without line limits."""
    input:
        days=rules.large_reserve_needs.output[0],
        grids=undated(LARGE_GRID_FILES),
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
        system=as_json(VARIANTS.by_name["base"].system),
        scalability=as_json(STUDY.studies.scalability),
        line_limits=lambda wildcards: LARGE[wildcards.plan],
        grids=content(LARGE_GRID_FILES),
        code=code("write_large_case"),
    script:
        "../../scripts/write_large_case.py"


rule solve:
    """A case with no solution still gets a summary, so that a sweep goes on."""
    input:
        case_files("{plan}"),
    output:
        plan_files("{plan}"),
        # No rule asks for these by name, so a plan that was stored without them still serves.
        [result(f"plans/{{plan}}/{name}.csv") for name in ("storage", "supplies", "prices")],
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
        mem_mb=memory(2000),
        runtime=minutes(5 + TIME_LIMIT_S / 60),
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
        mem_mb=memory(1000),
        runtime=minutes(10),
    params:
        scenarios=STUDY.studies.monte_carlo_scenarios,
        seed=STUDY.seed,
        code=code("monte_carlo"),
    script:
        "../../scripts/monte_carlo.py"
