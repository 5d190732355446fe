from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"
include: "workflow/rules/prefixes.smk"
include: "workflow/rules/user_files.smk"
include: "workflow/rules/resources.smk"
include: "workflow/rules/inputs.smk"
include: "workflow/rules/forecast.smk"
include: "workflow/rules/plan.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/designs.smk"
include: "workflow/rules/sizing.smk"
include: "workflow/rules/stages.smk"
include: "workflow/rules/replay.smk"
include: "workflow/rules/adequacy.smk"
include: "workflow/rules/scenarios.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/run.smk"


onstart:
    lock_results()
    drop_default_rate_limit()


rule all:
    """Everything, and the report. Fails if there is no recommendation."""
    default_target: True
    input:
        rules.require_report.output,
        rules.plan_page.output,
        rules.scenarios_page.output if SCENARIOS else [],


rule plan:
    """The base plan and its page. Fails if there is no verified plan."""
    input:
        rules.require_plan.output,


rule scenarios:
    """Each scenario's recommendation, in one table and one page."""
    input:
        rules.scenarios_page.output,


rule two_area:
    """The paper's studies of the system as it is configured."""
    input:
        study_files(*TWO_AREA_STUDIES),


rule scalability:
    """The enlarged system on two grids."""
    input:
        study_files("scalability"),


rule reliability:
    """Replay of real days, and sizing to the reliability targets."""
    input:
        study_files("replay", "reliability"),
