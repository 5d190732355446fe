# Where each scenario's files are, and which of them it shares.

from tiestore.studies.shared_stages import (
    FORECAST_KEYS,
    HISTORY_KEYS,
    SHARED_FOLDER,
    as_trained,
    shared_prefix,
)

# The keys that a shared file depends on, besides those of the forecasts.
SHARED_BY = {}


def scenario_prefix(scenario):
    """A scenario that is the study itself, such as the middle of a range, takes its results."""
    if scenario.config.has_same_answers(STUDY):
        return ""
    point = scenario.point
    is_number = re.fullmatch(r"x?-?[0-9][0-9.e+-]*", point)
    return f"scenarios/{file_name(scenario.name)}/" + (
        f"{point if is_number else file_name(point)}/" if point else ""
    )


# The wildcard `scenario` is a prefix of paths under RESULTS. It is empty for the study itself.
STUDY_BY_PREFIX = {scenario_prefix(each): each.config for each in SCENARIOS} | {"": STUDY}


wildcard_constraints:
    scenario=f"(?:{any_of(STUDY_BY_PREFIX)}|{SHARED_FOLDER}/[0-9a-f]+/)",


def study_of(wildcards):
    return STUDY_BY_PREFIX[wildcards.scenario]


def home(study, keys):
    """The prefix of the files that depend on these keys alone."""
    prefix = shared_prefix(STUDY, study, keys)
    STUDY_BY_PREFIX.setdefault(prefix, study)
    return prefix


def shared(path):
    """As an input: a file of the forecasts' stage, wherever it was made for this scenario."""

    def find(wildcards):
        is_history = path == "work/history.nc"
        keys = HISTORY_KEYS if is_history else (*FORECAST_KEYS, *SHARED_BY.get(path, ()))
        return result(home(study_of(wildcards), keys) + path)

    return find


def training_home(study, region):
    return home(as_trained(STUDY, study, region), FORECAST_KEYS)
