# Load and check the config, and name what the rules share.
#
# A rule's params hold exactly the config values that it uses, and digests of the code that it runs
# and of the user's files that it reads, so Snakemake reruns it when, and only when, one changes.
# They hold no path that would change if the study or Tiestore were moved.

import hashlib
import math
import re
import sys
from pathlib import Path

from tiestore.errors import TiestoreError
from tiestore.fingerprint import fingerprint, module_path
from tiestore.history.sources import source_files
from tiestore.report.catalogue import DATA_FIGURES, PLAN_FIGURES, STUDIES
from tiestore.runs.retries import RETRY_KEY
from tiestore.schema.config import load_config
from tiestore.studies.checks import check_config, check_designs, checked_scenarios, resolve_paths
from tiestore.studies.variants import LARGE, POINT, Variants, percent

ROOT = Path(workflow.basedir)


def stop(message, code):
    print(f"error: {message}", file=sys.stderr)
    sys.exit(code)


def with_nulls(value):
    """Snakemake leaves every value inside a `--config` mapping as text."""
    if isinstance(value, dict):
        return {key: with_nulls(each) for key, each in value.items()}
    if isinstance(value, list):
        return [with_nulls(each) for each in value]
    return None if value == "null" else value


def read_study():
    # The files are read afresh, because Snakemake's reader would merge two systems' regions.
    overrides = with_nulls(dict(workflow.config_settings.config))
    files = [Path(file) for file in workflow.overwrite_configfiles or []]
    files += [Path(overrides.pop("config_file"))] if "config_file" in overrides else []
    overrides.pop(RETRY_KEY, None)
    try:
        as_written, base = load_config(files, ROOT / "config" / "config.yaml", overrides)
        study = resolve_paths(as_written, base)
        variants = Variants(study)
        check_config(study, base, bool(variants.scalability))
        source = ", ".join(map(str, files)) or "the config"
        check_designs(study, source)
        scenarios = checked_scenarios(study, base, source)
    except TiestoreError as error:
        stop(error, error.exit_code)
    return as_written, study, base, variants, scenarios


def read_time_limit():
    seconds = workflow.config_settings.config.get(RETRY_KEY, STUDY.solver.limit_s)
    if RETRY_KEY in workflow.config_settings.config:
        if type(seconds) not in (int, float) or not 0 < seconds < math.inf:
            stop(f"--config {RETRY_KEY}={seconds}: give a number of seconds above 0.", 2)
    return seconds


STUDY_AS_WRITTEN, STUDY, STUDY_FOLDER, VARIANTS, SCENARIOS = read_study()
RESULTS = Path("results", STUDY.name).as_posix()
# For the scripts: where things are, which unlike a param may change without a rerun.
config.update(results=RESULTS, study_folder=str(STUDY_FOLDER), originals={})
REGION_NAMES = list(STUDY.regions)
TWO_AREA_STUDIES = (
    "forecasts",
    "intervals",
    "sharing",
    "robustness",
    "confidence",
    "segments",
    "conservatism",
    "reserve_duration",
)
# Of jobs that are ready, the recommendation's start before those of the paper's plans.
FIRST = 1
ENVIRONMENT = "../../envs/environment.yaml"
TIME_LIMIT_S = read_time_limit()
# A figure's inputs. Unless named here, it is drawn from the table of the same name.
FIGURE_SOURCES = {}


def file_name(name):
    """Any name, made safe for a path. The digest keeps apart names that would become alike."""
    if re.fullmatch(r"[a-z0-9_-]+", name):
        return name
    digest = hashlib.sha256(name.encode()).hexdigest()[:8]
    return "-".join([*re.findall(r"[a-z0-9]+", name.lower()), digest])


REGION_OF_FILE = {file_name(name): name for name in sorted(STUDY.regions)}
TARGETS = {
    percent(target): target
    for target in sorted({STUDY.reliability.target, *STUDY.reliability.targets})
}


def result(path):
    return Path(RESULTS, path).as_posix()


def log_file(name):
    return result(f"logs/{name}.log")


def benchmark_file(name):
    return result(f"benchmarks/{name}.tsv")


def as_is(value):
    """Keeps Snakemake from reading braces in a user's text as wildcards."""
    return lambda wildcards: value


def as_json(section):
    return as_is(section.model_dump_json())


def code(script, *files):
    return fingerprint(ROOT / "scripts" / f"{script}.py", *files)


def any_of(names):
    return "|".join(map(re.escape, names))


def days_file(level):
    return result(f"work/days/{POINT if level is None else percent(level)}.nc")


def case_files(plan):
    return [result(f"cases/{plan}.yaml"), result(f"cases/{plan}-days.csv")]


def plan_files(plan):
    names = ("summary.json", "units.csv", "regions.csv", "links.csv")
    return [result(f"plans/{plan}/{name}") for name in names]


def summaries(plans):
    return [plan_files(plan)[0] for plan in plans]


def monte_carlo_files(plans):
    return [result(f"work/monte_carlo/{plan}.csv") for plan in plans]


def replay_files(fleet):
    batches = range(STUDY.reliability.batches)
    return [result(f"work/replay/{fleet}/{batch}.nc") for batch in batches]


def table_file(name):
    return result(f"tables/{name}.csv")


def figure_files(names):
    return [result(f"figures/{name}.{suffix}") for name in names for suffix in ("png", "pdf")]


def study_files(*studies):
    figures = [figure for study in studies for figure in STUDIES[study].figures]
    return [*map(table_file, studies), *figure_files(figures)]


def reported_table(name):
    return report(table_file(name), category="Tables", labels={"table": name})
