# The memory and time that a job asks for: what the default study needs, and more for a larger one.
#
# Snakemake asks again when a job is about to start, and by then the history's length is known.

from snakemake.common.tbdstring import TBDString

from tiestore.runs.study_size import breadth, years_of_history


def memory(first_mb, growth_mb=None, size=None):
    """`growth_mb` for each unit of `size` beyond the first, which by default is `study_size`.

    Twice as much at each retry.
    """
    growth_mb = first_mb / 8 if growth_mb is None else growth_mb
    return request(
        first_mb, growth_mb, size, lambda need, study, attempt: need * 2 ** (attempt - 1)
    )


def minutes(first, growth=None, size=None, limit_s=lambda study: 0):
    """The same for time, on top of a solver's limit. As much again at each retry."""
    growth = first / 8 if growth is None else growth
    return request(
        first, growth, size, lambda need, study, attempt: (need + limit_s(study) / 60) * attempt
    )


def request(first, growth, size, on_attempt):
    def amount(wildcards, attempt):
        study = STUDY_BY_PREFIX[wildcards.get("scenario", "")]
        multiple = (size or study_size)(study)
        if multiple is None:
            return TBDString()
        return round(on_attempt(first + growth * max(multiple - 1, 0), study, attempt))

    return amount


def history_years(study):
    """A dry run shows `<TBD>` for what follows from a history that has not been read yet."""
    for prefix in (home(study, HISTORY_KEYS), ""):
        if years := years_of_history(Path(result(f"{prefix}tables/data_quality.csv"))):
            return years
    return None if workflow.dryrun else 1


def study_size(study):
    return (years := history_years(study)) and years * breadth(study)


def horizon_size(study):
    return (size := study_size(study)) and size * study.stage_count


def search_size(study):
    """The replays of the whole history that the recommendation may take."""
    return (size := study_size(study)) and size * study.sizing.replays


def outage_size(study):
    """The years to sample, against the 200,000 at which sampling stops by default."""
    settings, years = study.adequacy, history_years(study)
    if years is None:
        return None
    sampled = settings.samples * years if settings.samples else settings.max_years
    return breadth(study) * sampled / 200_000


def typical_days_size(study):
    return breadth(study) * len(study.history.seasons) * study.typical_days.per_season / 4


def history_files_mb(study):
    return sum(file.stat().st_size for file in source_files(study.history, STUDY_FOLDER)) / 1e6


def time_limit_s(study):
    return max(TIME_LIMIT_S, study.solver.limit_s)


def sizing_limit_s(study):
    years = (history_years(study) or 1) * study.stage_count
    limit_s = study.solver.sizing_limit_s(years, len(study.regions), study.has_outages)
    return max(TIME_LIMIT_S, limit_s)
