"""The public functions. Imports are deferred so that ``import tiestore`` stays instant."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tiestore.formats.case import Case
    from tiestore.formats.plan import Plan
    from tiestore.verify import Verdict


def load_case(path: str | Path) -> Case:
    """Read and validate a case file and the table of days or hours that it names."""
    from tiestore.formats.case import Case

    return Case.load(Path(path))


def load_plan(folder: str | Path) -> Plan:
    """Read a plan folder."""
    from tiestore.formats.plan import Plan

    return Plan.load(Path(folder))


def solve_case(case: Case, out: str | Path | None = None) -> Plan:
    """Size the storage, verify the plan, and save it in ``out`` if that is given.

    An infeasible case is no exception: look at ``plan.status``.
    """
    from tiestore.planning import plan_case

    return plan_case(case, None if out is None else Path(out))


def size_case(case: Case, out: str | Path | None = None) -> Plan:
    """Size storage and candidates on every hour of a case's history, with a bound.

    The result is verified, and saved in ``out`` if that is given. Look at its ``status``.
    """
    from tiestore.sizing.bound import size_history

    return size_history(case, None if out is None else Path(out))


def verify_plan(case: Case, plan: Plan) -> Verdict:
    """Recheck every rule and recompute the cost, with no code of the model."""
    from tiestore.verify import verify

    return verify(case, plan)
