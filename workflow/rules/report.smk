# Figures and pages.


FIGURE_SOURCES |= {
    "dispatch": {"case": case_files("base"), "plan": plan_files("base")},
    "prices": {"case": case_files("base"), "plan": plan_files("base")},
    "data_quality": {"history": result("work/history.nc")},
    "forecast_intervals": {"typical": days_file(STUDY.confidence)},
    "intervals_example": {
        "bounds": rules.intervals_table.output.bounds,
        "forecasts": result("work/forecasts.nc"),
    },
    "sharing_reserve": {
        "case": case_files("base"),
        "deliverable": plan_files(VARIANTS.sharing["deliverable"]),
    },
    "sharing_link": {
        "case": case_files("base"),
        "deliverable": plan_files(VARIANTS.sharing["deliverable"]),
        "unlimited": plan_files(VARIANTS.sharing["unlimited"]),
    },
    "cost_curve": {"case": case_files("base")},
}
FIGURES = [
    *(*SIZING_FIGURES, *WORTH_FIGURES, *ADEQUACY_FIGURES, *PLAN_FIGURES, *DATA_FIGURES),
    *(name for study in STUDIES.values() for name in study.figures),
    *(SCENARIO_FIGURE_NAMES if SCENARIOS else []),
]
TABLES = [
    *SIZING_TABLES,
    *WORTH_TABLES,
    *ADEQUACY_TABLES,
    "sizing_paper",
    "beyond_typical_days",
    *STUDIES,
]
TABLES += ["reliability_plans"]
TABLES += ["data_quality", *DESIGN_TABLES, *(SCENARIO_TABLES if SCENARIOS else [])]

ASSESSMENT = result("adequacy/recommendation/adequacy.json")
PLAN_RESULTS = {"plan": plan_files("base"), "plan_case": case_files("base")}
PLAN_REPLAYED = {
    "paper": result("sizing/paper/summary.json"),
    "recommended": result("sizing/summary.json"),
    "replayed": table_file("sizing_paper"),
}
SIZING_RESULTS = {
    "sizing": sizing_files("sizing"),
    "bound": sizing_files("sizing/bound"),
    "history_case": history_case_files(""),
    "adequacy": if_outages(as_is(ASSESSMENT), [STUDY]),
}


rule figure:
    """One figure, as PNG and PDF."""
    input:
        unpack(
            lambda wildcards: FIGURE_SOURCES.get(
                wildcards.figure, {"table": table_file(wildcards.figure)}
            )
        ),
    output:
        report(result("figures/{figure}.png"), category="Figures", labels={"figure": "{figure}"}),
        result("figures/{figure}.pdf"),
    log:
        log_file("figures/{figure}"),
    wildcard_constraints:
        figure=any_of([*FIGURES, *FIGURE_SOURCES]),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        currency=as_is(STUDY.economics.currency),
        code=lambda wildcards: code(
            "figure", module_path(f"tiestore.report.figures.{wildcards.figure}")
        ),
    script:
        "../../scripts/figure.py"


rule plan_page:
    """The base plan alone. Each page comes with a workbook of its tables."""
    input:
        unpack(lambda wildcards: PLAN_REPLAYED if recommends_anyway() else {}),
        **PLAN_RESULTS,
        tables=table_files(["beyond_typical_days", "data_quality"]),
        figures=figure_files([*PLAN_FIGURES, *DATA_FIGURES]),
    output:
        page_files("plan"),
    log:
        log_file("plan_page"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        config=as_json(STUDY_AS_WRITTEN),
        code=code("page", *module_path("tiestore.report.pages").parent.glob("templates/*")),
    script:
        "../../scripts/page.py"


use rule plan_page as sizing_page with:
    input:
        **SIZING_RESULTS,
        tables=table_files([*SIZING_TABLES, *WORTH_TABLES, *DESIGN_TABLES, "data_quality"]),
        figures=figure_files([*SIZING_FIGURES, *WORTH_FIGURES, *DATA_FIGURES]),
    output:
        page_files("sizing"),
    log:
        log_file("sizing_page"),


use rule plan_page as adequacy_page with:
    input:
        **SIZING_RESULTS | {"adequacy": ASSESSMENT},
        tables=table_files(
            [*SIZING_TABLES, *WORTH_TABLES, *DESIGN_TABLES, *ADEQUACY_TABLES, "data_quality"]
        ),
        figures=figure_files([*SIZING_FIGURES, *WORTH_FIGURES, *ADEQUACY_FIGURES, *DATA_FIGURES]),
    output:
        page_files("adequacy"),
    log:
        log_file("adequacy_page"),


use rule plan_page as scenarios_page with:
    input:
        tables=table_files([*SCENARIO_TABLES, "data_quality"]),
        figures=figure_files(SCENARIO_FIGURE_NAMES),
    output:
        page_files("scenarios"),
    log:
        log_file("scenarios_page"),


use rule plan_page as report_page with:
    input:
        **PLAN_RESULTS,
        **SIZING_RESULTS | {"adequacy": ASSESSMENT},
        **PLAN_REPLAYED,
        tables=table_files(TABLES),
        figures=figure_files(FIGURES),
    output:
        report(result("report.html"), category="Report", labels={"page": "report"}),
        report(result("report.xlsx"), category="Report", labels={"page": "workbook"}),
    log:
        log_file("report_page"),


rule require_plan:
    """Fails, with the reason, unless the base case has a verified plan."""
    input:
        summary=summaries(["base"]),
        page=rules.plan_page.output[0],
    output:
        touch(result("work/plan.verified")),
    log:
        log_file("require_plan"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code("require_plan"),
    script:
        "../../scripts/require_plan.py"
