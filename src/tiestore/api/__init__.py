"""The public functions. Imports are deferred so that ``import tiestore`` stays instant."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tiestore.api.study import Study
    from tiestore.formats.case import Case, Functionality
    from tiestore.results.assessment import Assessment
    from tiestore.results.plan import Plan
    from tiestore.results.recommendation import Recommendation
    from tiestore.verify import Verdict


def load_case(path: str | Path) -> Case:
    """Read and validate a case file and the table of days or hours that it names."""
    from tiestore.formats.case import Case

    return Case.load(Path(path))


def load_plan(folder: str | Path, case: Case | None = None) -> Plan:
    """Read a plan folder. With its case, it can draw its figures."""
    from tiestore.results.plan import Plan

    return replace(Plan.load(Path(folder)), case=case)


def load_study(path: str | Path | None = None, *, cores: int = 1) -> Study:
    """Read a config, or the ``config.yaml`` in a folder; with no path, the built-in study.

    Nothing is computed until it is asked for, and nothing is written.
    """
    from tiestore.api.study import Study

    file = None if path is None else Path(path)
    return Study.load(file / "config.yaml" if file and file.is_dir() else file, cores)


def solve_case(
    case: Case, out: str | Path | None = None, *, extra_functionality: Functionality = None
) -> Plan:
    """Size the storage, verify the plan, and save it in ``out`` if that is given.

    An infeasible case is no exception: look at ``plan.status``.
    """
    from tiestore.typical_days.planning import plan_case

    case = case.with_functionality(extra_functionality)
    return plan_case(case, None if out is None else Path(out))


def size_case(
    case: Case, out: str | Path | None = None, *, extra_functionality: Functionality = None
) -> Plan:
    """Size storage and candidates on every hour of a case's history, with a bound.

    The result is verified, and saved in ``out`` if that is given. Look at its ``status``.
    """
    from tiestore.sizing.bound import size_history

    case = case.with_functionality(extra_functionality)
    return size_history(case, None if out is None else Path(out))


def assess_adequacy(
    case: Case,
    out: str | Path | None = None,
    *,
    plan: Plan | Recommendation | str | Path | None = None,
    samples: int | None = None,
    precision: float | None = None,
    capacity_credit: bool = True,
    seed: int = 0,
    cores: int = 1,
    stage: int | None = None,
) -> Assessment:
    """Sample outages over a case's history, and save the indices in ``out`` if that is given.

    Storage is at the case's fixed size, or at that of ``plan``: a plan, a sizing, or the folder of
    either. Without ``samples``, sampling goes on until the standard errors are at most
    ``precision`` (2%) of the indices. The result has a ``summary`` and ``tables``.

    Of a plan with stages, the first is assessed unless ``stage`` is another's first year.
    """
    from tiestore.adequacy.assess import Assessor
    from tiestore.formats.files import check_writable
    from tiestore.results.answer import load_answer, summary_file
    from tiestore.schema.outages import Sampling
    from tiestore.schema.reading import validate

    given = {"samples": samples, "precision": precision, "seed": seed, "cores": cores}
    given = {key: value for key, value in given.items() if value is not None}
    settings = validate(Sampling, given | {"capacity_credit": capacity_credit}, "adequacy")
    if out is not None:
        check_writable(Path(out))
    planned = None
    if isinstance(plan, str | Path):
        planned = load_answer(Path(plan)), str(summary_file(Path(plan)))
    elif plan is not None:
        planned = plan.answer, "plan"
    assessment = Assessor(case, planned, settings, settings.seed, settings.cores, stage).assess()
    if out is not None:
        assessment.save(Path(out))
    return assessment


def verify_plan(case: Case, plan: Plan, *, extra_functionality: Functionality = None) -> Verdict:
    """Recheck every rule and recompute the cost, with no code of the model."""
    from tiestore.verify import verify

    return verify(case.with_functionality(extra_functionality), plan)
