# Load and check the config, and name what the rules share.
#
# A rule's params hold exactly the config values that it uses and a digest of the code that it runs,
# so Snakemake reruns it when, and only when, one of those changes.

import hashlib
import json
import re
import sys
import time
from pathlib import Path

from filelock import FileLock, Timeout

from tiestore.errors import TiestoreError
from tiestore.formats.files import read_json
from tiestore.fingerprint import fingerprint, module_path
from tiestore.history.sources import source_files
from tiestore.report.catalogue import PLAN_FIGURES, STUDIES
from tiestore.report.terminal import describe_plan
from tiestore.schema.config import load_config
from tiestore.schema.system import BUILT_IN_GRID
from tiestore.studies.checks import check_config, resolve_paths
from tiestore.studies.variants import LARGE, POINT, Variants, percent

ROOT = Path(workflow.basedir)


def stop(message, code):
    print(f"error: {message}", file=sys.stderr)
    sys.exit(code)


def read_study():
    # The files are read afresh, because Snakemake's reader would merge two systems' regions.
    overrides = dict(workflow.config_settings.config)
    files = [Path(file) for file in workflow.overwrite_configfiles or []]
    files += [Path(overrides.pop("config_file"))] if "config_file" in overrides else []
    try:
        study, base = load_config(files, ROOT / "config" / "config.yaml", overrides)
        study = resolve_paths(study, base)
        variants = Variants(study)
        check_config(study, base, bool(variants.scalability))
    except TiestoreError as error:
        stop(error, error.exit_code)
    return study, base, variants


STUDY, STUDY_FOLDER, VARIANTS = read_study()
RESULTS = Path("results", STUDY.name).as_posix()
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
ENVIRONMENT = "../../envs/environment.yaml"
RESULTS_LOCK = FileLock(Path(RESULTS, "work", ".lock"))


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


def memory(first_mb):
    """Twice as much at each retry."""
    return lambda wildcards, attempt: first_mb * 2 ** (attempt - 1)


def minutes(first):
    return lambda wildcards, attempt: round(first) * attempt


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


def grid_files(paths):
    return sorted(set(paths) - {BUILT_IN_GRID})


def table_file(name):
    return result(f"tables/{name}.csv")


def figure_files(names):
    return [result(f"figures/{name}.{suffix}") for name in names for suffix in ("png", "pdf")]


def study_files(*studies):
    figures = [figure for study in studies for figure in STUDIES[study].figures]
    return [*map(table_file, studies), *figure_files(figures)]


def reported_table(name):
    return report(table_file(name), category="Tables", labels={"table": name})


def lock_results():
    """Snakemake's own lock outlives a killed run. This one dies with the process."""
    try:
        Path(RESULTS, "work").mkdir(parents=True, exist_ok=True)
        RESULTS_LOCK.acquire(timeout=0)
    except Timeout:
        stop(f"another run is writing {RESULTS}. Wait for it, or give this study a `name`.", 1)
    except OSError as error:
        stop(f"{RESULTS}: cannot write ({error.strerror}). Free some space, or run elsewhere.", 1)
    RESULTS_LOCK.taken_at = time.time()


def print_base_plan():
    """Only what this run made is shown, since older files may belong to an older config."""
    summary = Path(plan_files("base")[0])
    pages = [Path(result(name)) for name in ("plan.html", "report.html")]
    fresh = [
        file
        for file in (summary, *pages)
        if file.exists() and file.stat().st_mtime >= RESULTS_LOCK.taken_at
    ]
    if fresh:
        lines = [describe_plan(read_json(summary), summary.parent)]
        print("", *lines, *(f"Page    {page}" for page in fresh if page != summary), sep="\n")
