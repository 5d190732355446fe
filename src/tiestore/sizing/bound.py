"""The cheapest sizes over every hour of history, with a bound that no operator can beat."""

import logging
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from tiestore.formats.case import Case
from tiestore.formats.plan import Plan
from tiestore.formats.sizes import Sizes
from tiestore.model.builder import Line
from tiestore.progress import heartbeat, peak_memory_mb
from tiestore.sizing.blocks.search import BlockSearch, Found
from tiestore.sizing.blocks.timeline import Timeline
from tiestore.sizing.notes import sizing_notes
from tiestore.sizing.problem import (
    check_history,
    exact_cost,
    first_guess,
    first_penalty,
    history_layout,
)
from tiestore.solve.backends.engine import Engine, check_solver
from tiestore.solve.diagnosis import price_shortfalls, shortfalls
from tiestore.solve.layout import Layout
from tiestore.solve.lazy import lines_to_add
from tiestore.solve.prices import hourly_prices, rule_prices
from tiestore.solve.proof import claims
from tiestore.solve.tables import to_plan
from tiestore.solve.tolerances import FEASIBLE, relative_gap
from tiestore.verify.stamp import add_verified_figures

log = logging.getLogger(__name__)

_DIAGNOSIS_GAP = 0.01
# Above every price that a diagnosis puts on a shortfall.
_DIAGNOSIS_PENALTY = 1000.0


class Foresight(NamedTuple):
    cost: float
    lost_mwh_per_year: float
    meets_rules: bool
    """If not, ``cost`` leaves out what is missed."""


def size_history(case: Case, out: Path | None = None) -> Plan:
    check_history(case)
    check_solver(case.system.solver)
    settings, started, cpu_started = case.system.solver, time.monotonic(), time.process_time()
    log.info(
        "Sizing on %s hours with %d thread(s), to a gap of %g%%",
        f"{case.days.sizes['hour']:,}",
        settings.threads,
        100 * settings.gap,
    )
    with _workers(case) as pool:
        sizing = _Sizing(case, pool)
        with heartbeat(lambda: sizing.found.describe(), settings.time_limit_s):
            plan = sizing.run()
    plan.summary |= {
        "seconds": round(time.monotonic() - started, 3),
        "cpu_seconds": round(time.process_time() - cpu_started, 3),
        "peak_memory_mb": peak_memory_mb(),
    }
    if out is not None:
        plan.save(out)
    return plan


def cost_at(case: Case, choices: Sequence[Sizes]) -> list[Foresight]:
    """What each of these sizes costs with foresight, to within about the case's gap."""
    check_history(case)
    with _workers(case) as pool:
        return _Sizing(case, pool).costs_at(choices)


@contextmanager
def _workers(case: Case) -> Iterator[Executor]:
    """HiGHS lets go of Python's lock while it solves, so threads are enough."""
    with threadpool_limits(1), ThreadPoolExecutor(case.system.solver.threads) as pool:
        yield pool


class _Sizing:
    def __init__(self, case: Case, pool: Executor) -> None:
        self.case, self.pool, self.found = case, pool, Found()
        # Each block gets one thread, and is an LP, which always goes to HiGHS.
        self.engine = Engine.start(case.system.solver.model_copy(update={"threads": 1}))
        self.lines: frozenset[Line] = frozenset()

    def run(self) -> Plan:
        guess, lines = None, None
        while lines != self.lines and not self.engine.must_stop:
            lines, self.found = self.lines, Found(bound=self.found.bound)
            search = self._search(guess)
            layout = search.timeline.layout
            search.run(
                lambda solution, of=layout: self._add_lines(of, solution),
                lambda: not self.shortfalls,
            )  # type: ignore[misc]
            guess = search.guess
        if self.found.solution is None and not self.engine.setbacks and self.shortfalls:
            self.found.bound = np.inf
        return self._plan(layout if self.found.solution is not None else None)

    def _search(self, guess: np.ndarray | None = None) -> BlockSearch:
        timeline = Timeline(history_layout(self.case, self.lines))
        timeline.set_penalty(first_penalty(timeline))
        first, steps = first_guess(timeline)
        return BlockSearch(
            timeline, self.engine, self.pool, self.found, (first if guess is None else guess, steps)
        )

    def _add_lines(self, layout: Layout, solution: np.ndarray) -> bool:
        if lines := lines_to_add(layout, solution):
            log.info("Adding the limits of %d lines", len(lines))
        self.lines |= lines
        return bool(lines)

    @cached_property
    def shortfalls(self) -> list[dict[str, Any]]:
        """Empty unless a bound shows that something must be given up."""
        log.info("Checking that some size meets every rule")
        engine = Engine.start(self.engine.settings.model_copy(update={"gap": _DIAGNOSIS_GAP}))
        known, lines = self.lines, None
        while lines != self.lines:
            lines, found = self.lines, Found(bound=0.0)
            layout = history_layout(self.case, lines, more=[price_shortfalls])
            timeline = Timeline(layout)
            timeline.set_penalty(
                _DIAGNOSIS_PENALTY * layout.unit_mw / timeline.per_mwh, on_shortfalls=False
            )
            # More of everything never makes a case infeasible.
            guess = timeline.program.upper[timeline.sizes], first_guess(timeline)[1]
            search = BlockSearch(timeline, engine, self.pool, found, guess, may_miss=True)
            search.run(lambda solution, of=layout: self._add_lines(of, solution), lambda: True)  # type: ignore[misc]
        self.lines = known
        is_proven = found.bound > FEASIBLE * layout.unit_mw
        return (
            shortfalls(layout, found.solution) if is_proven and found.solution is not None else []
        )

    def _plan(self, layout: Layout | None) -> Plan:
        found, system, gap = self.found, self.case.system, self.case.system.solver.gap
        objective, turnover, bound = np.inf, 0.0, found.bound
        if layout and found.solution is not None:
            objective = exact_cost(layout, found.solution)
            turnover = float(np.abs(layout.program.cost) @ np.abs(found.solution))
            if relative_gap(objective, bound) > gap:
                bound = max(bound, found.whole_bound)
        summary = {
            "dispatch": "bound",
            **claims(objective, bound, turnover, self.engine),
            "continuous_bound": found.bound if np.isfinite(found.bound) else None,
            "true_cost": None,
            "costs": {},
            "storage": {},
            "lost_mwh_per_year": None,
            "hours": self.case.days.sizes["hour"],
            "currency": system.economics.currency,
            "requested_gap": gap,
            "notes": sizing_notes(self.case),
        }
        if summary["stopped_by"] == "numerical" and found.burnt:
            summary["stopped_by"] = "relaxation"
        if layout is None or found.solution is None:
            return Plan(summary | ({"shortfalls": self.shortfalls} if bound == np.inf else {}))
        prices = found.row_prices
        plan = to_plan(
            layout,
            found.solution,
            summary,
            None if prices is None else hourly_prices(layout, prices),
        )
        by_rule = {} if prices is None else rule_prices(layout, prices)
        plan.summary["rules"] = [{"key": key, **price} for key, price in by_rule.items()]
        plan.summary["lost_mwh_per_year"] = add_verified_figures(
            self.case, plan, by_rule
        ).lost_mwh_per_year
        return plan

    def costs_at(self, choices: Sequence[Sizes]) -> list[Foresight]:
        results: list[Foresight] = []
        while len(results) < len(choices):
            search = self._search()
            timeline, layout = search.timeline, search.timeline.layout
            for sizes in choices[len(results) :]:
                self.engine.deadline = search.searcher.deadline = (
                    time.monotonic() + self.engine.settings.time_limit_s
                )
                solution = search.at_sizes(
                    size_columns(layout, sizes)[timeline.reduced.columns[timeline.sizes]]
                )
                if solution is not None and self._add_lines(
                    layout, timeline.reduced.restored(solution.solution)
                ):
                    break
                if solution is None:
                    results.append(Foresight(np.nan, np.nan, False))
                    continue
                lost_mwh = (
                    solution.solution[timeline.of("lost", "energy_short")].sum() * timeline.per_mwh
                )
                results.append(
                    Foresight(
                        solution.cost - solution.penalty,
                        float(lost_mwh),
                        solution.penalty <= self.engine.settings.gap * abs(solution.cost),
                    )
                )
        return results


def size_columns(layout: Layout, sizes: Sizes) -> np.ndarray:
    """A solution that is zero but for these sizes."""
    model, added = layout.model, sizes.added
    stores = [sizes.storage[store.region, store.offer.name] for store in model.stores]
    values = {
        "modules": [size.modules for size in stores],
        "free_power": [size.power_mw for size in stores],
        "added_units": [
            added.get("units", {}).get(pool.region, {}).get(pool.kind.name, 0)
            for pool in model.pools
        ],
        "added_link": [added.get("link_mw", {}).get(link.name, 0) for link in model.links],
        **{
            f"added_{name}": [added.get(f"{name}_mw", {}).get(each, 0) for each in model.regions]
            for name in ("wind", "pv")
        },
    }
    solution = np.zeros(model.width + 1)
    for name, own in values.items():
        solution[layout.columns[name].values] = own
    return solution[:-1] / layout.column_unit
