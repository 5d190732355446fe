# Sizes from every hour of history: the bound, and the recommendation.

# Snakemake grants fewer where there are fewer cores. The answer is the same.
SIZING_THREADS = 4


def history_case_files(prefix="{scenario}"):
    names = ("cases/history.yaml", "cases/history-hours.csv", "work/grids/history.txt")
    return [result(prefix + name) for name in names]


def sizing_files(folder):
    names = ("summary.json", "units.csv", "regions.csv", "links.csv")
    return [result(f"{folder}/{name}") for name in names]


def own_grids(wildcards):
    regions = study_of(wildcards).regions.values()
    return grid_files(each.network.file for each in regions if each.network)


def planned_capacities(wildcards):
    return {
        name: {key: each.capacity_mw for key in ("wind", "pv") if (each := getattr(region, key))}
        for name, region in study_of(wildcards).history.regions.items()
    }


rule history_case:
    """Every hour of history, as a case that `tiestore size` and `adequacy` can also take."""
    input:
        history=shared("work/history.nc"),
        grids=lambda wildcards: undated(own_grids(wildcards))(wildcards),
    output:
        history_case_files(),
    log:
        result("{scenario}logs/history_case.log"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        system=lambda wildcards: study_of(wildcards).system().model_dump_json(),
        capacities_mw=planned_capacities,
        grids=lambda wildcards: content(own_grids(wildcards))(wildcards),
        code=code("history_case"),
    script:
        "../../scripts/history_case.py"


rule bound:
    """The cheapest sizes with foresight. A case with no solution still gets a summary."""
    input:
        case=history_case_files(),
    output:
        sizing_files("{scenario}sizing/bound"),
    log:
        result("{scenario}logs/bound.log"),
    benchmark:
        result("{scenario}benchmarks/bound.tsv")
    conda:
        ENVIRONMENT
    threads: SIZING_THREADS
    resources:
        mem_mb=memory(2000),
        runtime=lambda wildcards, attempt: attempt
        * round(10 + max(TIME_LIMIT_S, study_of(wildcards).solver.time_limit_s) / 60),
    params:
        code=code("bound"),
    script:
        "../../scripts/bound.py"
