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


def planned_capacities(wildcards):
    return {
        name: {key: each.capacity_mw for key in ("wind", "pv") if (each := getattr(region, key))}
        for name, region in study_of(wildcards).history.regions.items()
    }


def inputs_if_replayed(wildcards):
    """A sizing that stops at the bound needs no forecast."""
    replays = study_of(wildcards).sizing.replays
    return [shared("work/operator_inputs.nc")(wildcards)] if replays else []


def compared(path):
    def files(wildcards):
        if not SCENARIOS:
            stop(
                "the config has no `scenarios`. Add some; docs/reference/scenarios.md shows how.", 2
            )
        return [result(each.folder + path) for each in COMPARED]

    return files


def if_outages(files, studies):
    def chosen(wildcards):
        # Imported late, since it takes half a second and few targets need it.
        from tiestore.adequacy.system import has_outages

        return files(wildcards) if any(map(has_outages, studies)) else []

    return chosen


def table_files(names):
    return [table_file(name) for name in names]


def page_files(name):
    return [result(f"{name}.html"), result(f"{name}.xlsx")]
