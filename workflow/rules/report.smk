# Figures and pages.


FIGURE_SOURCES |= {
    "dispatch": {"case": case_files("base"), "plan": plan_files("base")},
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
FIGURES = [*PLAN_FIGURES, *(name for study in STUDIES.values() for name in study.figures)]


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
    """The base plan alone."""
    input:
        summary=summaries(["base"]),
        tables=[table_file("data_quality")],
        figures=figure_files(PLAN_FIGURES),
    output:
        result("plan.html"),
    log:
        log_file("plan_page"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        config=as_json(STUDY),
        code=code("page", module_path("tiestore.report.page").parent / "templates" / "page.html"),
    script:
        "../../scripts/page.py"


use rule plan_page as report_page with:
    input:
        summary=summaries(["base"]),
        tables=[table_file(name) for name in ("data_quality", *STUDIES)],
        figures=figure_files(FIGURES),
    output:
        report(result("report.html"), category="Report", labels={"page": "report"}),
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
