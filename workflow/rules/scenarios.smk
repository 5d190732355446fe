# What-ifs: each scenario's recommendation, side by side.

import json

from tiestore.studies.scenarios import Point

# A job on a cluster starts from its wildcards, so every prefix must be known beforehand.
for scenario in SCENARIOS:
    for study in (scenario.config, *(as_trained(STUDY, scenario.config, r) for r in REGION_NAMES)):
        home(study, HISTORY_KEYS)
        for keys in ((), *SHARED_BY.values()):
            home(study, (*FORECAST_KEYS, *keys))

# The study itself comes first.
COMPARED = [
    Point.of_study(STUDY),
    *(Point.of_scenario(it, scenario_prefix(it)) for it in SCENARIOS),
]
SCENARIO_TABLES = ["scenarios", "scenario_savings"]
HAS_RANGES = any(each.point for each in SCENARIOS)
SCENARIO_FIGURE_NAMES = ["scenarios"] + ["scenario_ranges"] * HAS_RANGES
FIGURE_SOURCES |= dict.fromkeys(SCENARIO_FIGURE_NAMES, {"table": table_file("scenarios")})


rule scenarios_table:
    """Each scenario's sizes, cost and reliability."""
    input:
        sizings=compared("sizing/summary.json"),
        assessments=if_outages(
            compared("adequacy/recommendation/adequacy.json"), STUDY_BY_PREFIX.values()
        ),
    output:
        [reported_table(name) for name in SCENARIO_TABLES],
    log:
        log_file("tables/scenarios"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        points=as_is(json.dumps(COMPARED)),
        regions=as_is(REGION_NAMES),
        code=code("scenarios_table"),
    script:
        "../../scripts/scenarios_table.py"
