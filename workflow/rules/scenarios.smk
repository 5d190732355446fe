# What-ifs: each scenario's recommendation, side by side.

# A job on a cluster starts from its wildcards, so every prefix must be known beforehand.
for scenario in SCENARIOS:
    for study in (scenario.config, *(as_trained(STUDY, scenario.config, r) for r in REGION_NAMES)):
        home(study, HISTORY_KEYS)
        for keys in ((), *SHARED_BY.values()):
            home(study, (*FORECAST_KEYS, *keys))
