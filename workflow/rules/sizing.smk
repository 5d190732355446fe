# Sizes from every hour of history: the bound, and the recommendation.

from tiestore.report.sizing_captions import OBLIGATIONS, SIZING_FIGURES, SIZING_TABLES
from tiestore.report.stage_captions import ONE_YEAR_ONLY, STAGE_FIGURES, STAGE_TABLES
from tiestore.report.worth_captions import WORTH_FIGURES, WORTH_TABLES
from tiestore.studies.shared_stages import OPERATOR_KEYS

if STUDY.has_obligations:
    SIZING_TABLES, SIZING_FIGURES = SIZING_TABLES | OBLIGATIONS, SIZING_FIGURES | OBLIGATIONS
if STUDY.horizon:
    SIZING_TABLES, SIZING_FIGURES = (
        [name for name in names if name not in ONE_YEAR_ONLY]
        for names in (SIZING_TABLES | STAGE_TABLES, SIZING_FIGURES | STAGE_FIGURES)
    )

# Snakemake grants fewer where there are fewer cores. The answer is the same.
SIZING_THREADS = 4
SHARED_BY |= {"work/operator_inputs.nc": OPERATOR_KEYS}


SIZING_COSTS = {name: table_file(f"sizing_{name}") for name in ("curve", "replays")} | {
    "answers": table_file("sizing"),
    "summary": result("sizing/summary.json"),
}
SIZING_HOURS = {"case": history_case_files(""), "plan": sizing_files("sizing")}
FIGURE_SOURCES |= {
    **dict.fromkeys(() if STUDY.horizon else ("sizing_cost", "sizing_lost_load"), SIZING_COSTS),
    **dict.fromkeys(["build_schedule"] * bool(STUDY.horizon), {"summary": SIZING_COSTS["summary"]}),
    "sizing_year": SIZING_HOURS,
    "sizing_worst_week": SIZING_HOURS,
    **dict.fromkeys(WORTH_FIGURES, {"summary": result("sizing/summary.json")}),
}


rule history_case:
    """Every hour of history, as a case that `tiestore size` and `adequacy` can also take."""
    input:
        history=shared("work/history.nc"),
        files=lambda wildcards: copies_for(study_of(wildcards)),
    output:
        history_case_files(),
    log:
        result("{scenario}logs/history_case.log"),
    priority: FIRST
    localrule: True
    conda:
        ENVIRONMENT
    params:
        system=lambda wildcards: with_copies(study_of(wildcards).system()),
        capacities_mw=lambda wildcards: study_of(wildcards).history.capacities_mw,
        code=code("history_case"),
    script:
        "../../scripts/history_case.py"


rule bound:
    """The cheapest sizes with foresight. A case with no solution still gets a summary."""
    input:
        case=history_case_files(),
    output:
        sizing_files("{scenario}sizing/bound"),
        further_tables("{scenario}sizing/bound"),
    log:
        result("{scenario}logs/bound.log"),
    benchmark:
        result("{scenario}benchmarks/bound.tsv")
    priority: FIRST
    conda:
        ENVIRONMENT
    threads: SIZING_THREADS
    resources:
        mem_mb=memory(2000, size=horizon_size),
        runtime=minutes(10, limit_s=sizing_limit_s),
    params:
        store=result("{scenario}work/cut_short/bound"),
        code=code("bound"),
    script:
        "../../scripts/bound.py"


rule operator_inputs:
    """Forecasts, with bounds on their errors a day and an hour ahead."""
    input:
        forecasts=shared("work/forecasts.nc"),
    output:
        result("{scenario}work/operator_inputs.nc"),
    log:
        result("{scenario}logs/operator_inputs.log"),
    benchmark:
        result("{scenario}benchmarks/operator_inputs.tsv")
    # Before the bound, or the cost curve would take its place and keep the replays waiting.
    priority: FIRST + 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000, 25),
        runtime=minutes(30),
    params:
        intervals=lambda wildcards: study_of(wildcards).intervals.model_dump_json(
            exclude={"method"}
        ),
        levels=lambda wildcards: sorted(study_of(wildcards).sizing.confidence),
        seed=lambda wildcards: study_of(wildcards).seed,
        code=code("operator_inputs"),
    script:
        "../../scripts/operator_inputs.py"


rule recommend:
    """The sizes that are cheapest as replayed, or else the bound's, with their business case."""
    input:
        case=history_case_files(),
        inputs=inputs_if_replayed,
        bound=sizing_files("{scenario}sizing/bound"),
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
        scenario=prefixes_where(lambda study: not replays_stages(study)),
    priority: FIRST
    conda:
        ENVIRONMENT
    threads: SIZING_THREADS
    resources:
        mem_mb=memory(2000),
        runtime=minutes(120, 1, search_size, sizing_limit_s),
    params:
        settings=sizing_settings,
        code=code("recommend"),
    script:
        "../../scripts/recommend.py"


rule replay_paper:
    """The paper's plan, run through every hour by the recommendation's operator."""
    input:
        case=history_case_files(""),
        inputs=[result("work/operator_inputs.nc")] * bool(STUDY.sizing.replays),
        planned=summaries(["base"]),
        recommended=result("sizing/summary.json"),
    output:
        sizing_files("sizing/paper"),
        further_tables("sizing/paper"),
    log:
        log_file("replay_paper"),
    benchmark:
        benchmark_file("replay_paper")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1500),
        runtime=minutes(60),
    params:
        code=code("replay_paper"),
    script:
        "../../scripts/replay_paper.py"


rule sizing_paper_table:
    """The paper's plan beside the bound and the recommendation, which do not wait for it."""
    input:
        [result(f"sizing/{each}summary.json") for each in ("bound/", "", "paper/")],
    output:
        reported_table("sizing_paper"),
    log:
        log_file("tables/sizing_paper"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code("sizing_paper_table"),
    script:
        "../../scripts/sizing_paper_table.py"


rule sizing_table:
    """The bound, the recommendation and the designs, and every replay."""
    input:
        summaries=[result(f"sizing/{each}summary.json") for each in ("bound/", "")],
        designs=DESIGN_SUMMARIES,
        replays=result("sizing/replays.csv"),
    output:
        reported_table("sizing"),
        reported_table("sizing_replays"),
    log:
        log_file("tables/sizing"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        designs=as_is(list(STUDY.designs)),
        code=code("sizing_table"),
    script:
        "../../scripts/sizing_table.py"


rule business_tables:
    """What the recommendation and each design is worth, and the cash flows."""
    input:
        case=history_case_files(""),
        recommended=result("sizing/summary.json"),
        designs=DESIGN_SUMMARIES,
    output:
        [reported_table(name) for name in WORTH_TABLES],
    log:
        log_file("tables/business_case"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        designs=as_is(list(STUDY.designs)),
        financing=as_json(STUDY.financing()),
        code=code("business_tables"),
    script:
        "../../scripts/business_tables.py"


rule obligations_table:
    """How the recommendation meets each obligation, period by period."""
    input:
        result("sizing/summary.json"),
    output:
        reported_table("obligations"),
    log:
        log_file("tables/obligations"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code("obligations_table"),
    script:
        "../../scripts/obligations_table.py"


rule sizing_curve:
    """What more and less storage costs with foresight."""
    input:
        case=without_horizon(history_case_files("")),
        bound=result("sizing/bound/summary.json"),
    output:
        reported_table("sizing_curve"),
    log:
        log_file("tables/sizing_curve"),
    benchmark:
        benchmark_file("sizing_curve")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(2000),
        runtime=minutes(60),
    params:
        code=code("sizing_curve"),
    script:
        "../../scripts/sizing_curve.py"


rule sizing_years:
    """Each year's own sizes, and how sizes chosen without a year fare on it."""
    input:
        case=without_horizon(history_case_files("")),
        plan=sizing_files("sizing"),
    output:
        reported_table("sizing_years"),
    log:
        log_file("tables/sizing_years"),
    benchmark:
        benchmark_file("sizing_years")
    conda:
        ENVIRONMENT
    threads: SIZING_THREADS
    resources:
        mem_mb=memory(2000),
        runtime=minutes(120),
    params:
        by_year=STUDY.sizing.by_year,
        code=code("sizing_years"),
    script:
        "../../scripts/sizing_years.py"


rule require_sizing:
    """Fails, with the reason, unless there is a recommendation."""
    input:
        summary=result("sizing/summary.json"),
        tables=table_files([*SIZING_TABLES, *WORTH_TABLES]),
        figures=figure_files([*SIZING_FIGURES, *WORTH_FIGURES]),
        page=result("sizing.html"),
    output:
        touch(result("work/sizing.verified")),
    log:
        log_file("require_sizing"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code("require_sizing"),
    script:
        "../../scripts/require_sizing.py"


use rule require_sizing as require_report with:
    input:
        summary=result("sizing/summary.json"),
        page=result("report.html"),
    output:
        touch(result("work/report.verified")),
    log:
        log_file("require_report"),


rule sizing:
    """What to build: the bound, the replays and the recommendation."""
    input:
        rules.require_sizing.output,
