"""A case's whole history as one LP, with a first guess at its answer."""

import ctypes
import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from tiestore.errors import InputError
from tiestore.formats.case import Case
from tiestore.model.build import HISTORY, HISTORY_FORMULATION, build_model
from tiestore.model.builder import Family, Line
from tiestore.model.cost_curve import true_hull
from tiestore.model.investments import size_values
from tiestore.model.vintages import VINTAGES, add_vintages
from tiestore.results.project import Project
from tiestore.results.sizes import Sizes
from tiestore.sizing.benders import tuning
from tiestore.sizing.benders.joins import add_join_limits
from tiestore.sizing.benders.timeline import Timeline
from tiestore.solve.layout import Layout
from tiestore.solve.stacked import StackedLayout, stages_of
from tiestore.solve.tolerances import HULL_SHARE, power_unit_mw

# A miss must cost more than any real remedy. If it does not, the search raises its price.
_TIMES_LOST_LOAD = 3.0
_TIMES_ORDINARY = 200.0
# Deep regulation is rare, and a close fit to its curve takes many lines.
ROUGH_DEEP_CURVE = 0.03


def check_history(case: Case) -> None:
    if not case.is_history:
        raise InputError(
            "days: `size` needs every hour of history, and this case has typical days. Give it a "
            "table of `hours`, or use `tiestore solve`."
        )
    if problem := case.candidates_problem():
        raise InputError(problem)


def history_layout(
    case: Case,
    lines: frozenset[Line] | None = None,
    more: Sequence[Family] = (),
    deep_tolerance: float = ROUGH_DEEP_CURVE,
    unit_mw: float | None = None,
    by_vintage: bool = False,
) -> Layout:
    formulation = replace(
        HISTORY_FORMULATION,
        elastic=True,
        by_vintage=by_vintage,
        idlers_stay_on=not (case.additions and case.additions.uses("online", "start")),
        lines=lines,
        deep_tolerance=deep_tolerance,
        regular_tolerance=HULL_SHARE * case.system.solver.gap,
    )
    layout = Layout(build_model(case, formulation, (*HISTORY, add_join_limits, *more)), unit_mw)
    # glibc would keep what building has freed: a fifth of the peak, for ten years.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
    return layout


def horizon_layout(
    project: Project,
    lines: frozenset[Line] | None = None,
    more: Sequence[Sequence[Family]] = (),
    deep_tolerance: float = ROUGH_DEEP_CURVE,
    unit_mw: float | None = None,
) -> Layout:
    """``more`` has further families for each stage."""
    cases, vintages = project.cases, project.vintages
    unit_mw = unit_mw or power_unit_mw(max(each.peak_mw for each in cases.values()))
    layouts = (
        history_layout(
            case,
            lines,
            [partial(add_vintages, vintages, year), *own],
            deep_tolerance,
            unit_mw,
            True,
        )
        for (year, case), own in zip(cases.items(), more or [()] * len(cases), strict=True)
    )
    return StackedLayout(layouts, list(project.weights.values()))


def first_penalty(timeline: Timeline) -> float:
    """Per MWh."""
    layout = timeline.layout
    prices = (
        np.abs(layout.program.cost[layout.of("output", "supplied", "curtailed", "discharge")])
        / timeline.per_mwh
    )
    # With nothing else to go by, a MWh is worth a day's use of the storage that holds it.
    offers = [store.offer for store in layout.model.stores]
    daily = (
        max([0.0, *(each.energy_cost_per_mwh for each in offers)])
        * layout.model.system.economics.annuity
        / 365
    )
    lost = max(
        each.layout.model.system.economics.lost_load_cost_per_mwh or 0 for each in timeline.stages
    )
    dearest = float(prices.max(initial=0.0))
    if lost:
        return _TIMES_LOST_LOAD * max(lost, dearest)
    return _TIMES_ORDINARY * (
        max(float(np.median(prices[prices > 0])) if dearest else 0.0, daily, dearest / 20) or 1.0
    )


def first_guess(timeline: Timeline) -> tuple[np.ndarray, np.ndarray]:
    """For each size, a value and a trust region: storage for half an hour of the peak."""
    layout, model = timeline.layout, timeline.layout.model
    guess, trust_region = np.zeros((2, len(layout.column_unit)))
    peak_mw = model.case.peak_mw
    modules = [peak_mw / 2 / store.offer.module_mwh for store in model.stores]
    guess[layout.of("modules")] = modules * len(timeline.stages)
    trust_region[layout.of("modules")] = guess[layout.of("modules")] / 2 + 1
    trust_region[layout.of("free_power", "added_link", "added_wind", "added_pv")] = (
        peak_mw / 10 / layout.unit_mw
    )
    trust_region[layout.of("added_units")] = 1
    # Only what stands is held near, and the vintages follow it.
    trust_region[layout.of(*VINTAGES)] = (
        timeline.program.upper[timeline.of(*VINTAGES)] / tuning.NEAR_RADIUS
    )
    columns = timeline.reduced.columns[timeline.sizes]
    return guess[columns], trust_region[columns]


def size_columns(timeline: Timeline, sizes: Sizes) -> np.ndarray:
    """A value for each of the timeline's sizes."""
    values = size_values(timeline.layout.model, sizes) / timeline.layout.column_unit
    return values[timeline.reduced.columns[timeline.sizes]]


def exact_cost(layout: Layout, solution: np.ndarray) -> float:
    """On the convex hull itself, in place of the few lines under it."""
    return sum(it.weight * _exact_cost(it.layout, solution[it.columns]) for it in stages_of(layout))


def _exact_cost(layout: Layout, solution: np.ndarray) -> float:
    model, values = layout.model, layout.values(solution)
    cost = (layout.program.cost - layout.coefficients(model.costs["thermal"])) @ solution
    for index, pool in enumerate(model.pools):
        hull = true_hull(pool.described, pool.kind.max_mw)
        online, output = values["online"].values[..., index], values["output"].values[..., index]
        each_mw = np.divide(output, online, out=np.zeros_like(output), where=online > 0)
        hourly = online * np.interp(each_mw, hull.knots_mw, hull.costs)
        cost += hourly.sum() * model.given("weight").values[0]
    return float(cost)
