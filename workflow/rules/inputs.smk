# Functions that name the rules' inputs and params.


def history_files(wildcards):
    return source_files(study_of(wildcards).history, STUDY_FOLDER)


def trained_regions(wildcards):
    return [
        result(f"{training_home(study_of(wildcards), region)}work/forecasts/{file}.nc")
        for file, region in REGION_OF_FILE.items()
    ]


def history_case_files(prefix="{scenario}"):
    names = ("cases/history.yaml", "cases/history-hours.csv")
    return [result(prefix + name) for name in names]


def sizing_files(folder):
    names = ("summary.json", "units.csv", "regions.csv", "links.csv")
    return [result(f"{folder}/{name}") for name in names]


def further_tables(folder):
    """As outputs, beside a result's first four files.

    No rule asks for these by name, so a result that was stored without them still serves.
    """
    return [result(f"{folder}/{name}.csv") for name in ("storage", "supplies", "prices")]


def inputs_if_replayed(wildcards):
    """A sizing that stops at the bound needs no forecast."""
    replays = study_of(wildcards).sizing.replays
    return [shared("work/operator_inputs.nc")(wildcards)] if replays else []


def sizing_settings(wildcards):
    return study_of(wildcards).sizing.model_dump_json(exclude={"by_year"})


def replays_stages(study):
    return bool(study.horizon and study.sizing.replays)


def stage_replays(wildcards):
    years = study_of(wildcards).horizon.stages
    folders = (f"{wildcards.scenario}work/stages/{it}/{year}" for it in SCHEDULES for year in years)
    return [file for folder in folders for file in sizing_files(folder)]


def baseline_if_needed(wildcards):
    file = result(f"{wildcards.scenario}work/stages/baseline.json")
    return [file] if wildcards.schedule == "baseline" else []


def prefixes_where(holds):
    """As a constraint on the wildcard `scenario`."""
    prefixes = [prefix for prefix, study in STUDY_BY_PREFIX.items() if holds(study)]
    return f"(?:{any_of(prefixes)})" if prefixes else "(?!)"


def without_horizon(files):
    def required(wildcards):
        if STUDY.horizon:
            stop(
                "this table is of one year's sizes, and the study has a `horizon`. Remove that.", 2
            )
        return files

    return required


def compared(path):
    def files(wildcards):
        if not SCENARIOS:
            stop(
                "the config has no `scenarios`. Add some; docs/reference/scenarios.md shows how.", 2
            )
        return [result(each.folder + path) for each in COMPARED]

    return files


def if_designs(files):
    def required(wildcards):
        if not STUDY.designs:
            stop("the config has no `designs`. docs/how-to/test-the-sizes.md shows how.", 2)
        return files

    return required


def recommends_anyway():
    """Only then does the plan's page wait for the plan to be replayed."""
    return bool({"all", "sizing", "adequacy"} & set(workflow.dag_settings.targets or ["all"]))


def if_outages(files, studies):
    return files if any(study.has_outages for study in studies) else []


def table_files(names):
    return [table_file(name) for name in names]


def page_files(name):
    return [result(f"{name}.html"), result(f"{name}.xlsx")]
